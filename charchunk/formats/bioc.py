"""A BioC document, from XML or JSON, as one text.

Passages go at their stated offsets, with spaces in the gaps. Some files count UTF-8 bytes rather
than characters; which it is shows in how many annotations match their text.
"""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from charchunk.formats import limits
from charchunk.formats.labels import Labels, Span, agrees, to_probability
from charchunk.formats.source import Source
from charchunk.text.document import Document


class Annotation(NamedTuple):
    infons: dict[str, Any]
    locations: list[Span]
    text: str
    place: str


@dataclass
class Node:
    """A document, a passage or a sentence."""

    infons: dict[str, Any]
    offset: int
    text: str
    annotations: list[Annotation]
    relations: int
    children: list["Node"] = field(default_factory=list)


def to_offset(value: object) -> int:
    text = str(value).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise ValueError(f"{text[:40]!r} is not an offset or a length")
    return int(text)


class _Layout:
    """The pieces of text laid out, and the way from the file's offsets to ours."""

    def __init__(self, pieces: list[Node], in_bytes: bool) -> None:
        self._pieces, self._in_bytes = pieces, in_bytes
        self._offsets = [piece.offset for piece in pieces]
        self._starts: list[int] = []
        self._encoded = [piece.text.encode("utf-8", "replace") for piece in pieces if in_bytes]
        self._sizes = list(map(len, self._encoded)) or [len(piece.text) for piece in pieces]
        parts = []
        size = stated_end = 0
        for index, piece in enumerate(pieces):
            gap = piece.offset - (stated_end if in_bytes else size)
            # Pieces that overlap, or that would run two words together, get a space between.
            if index and (gap < 0 or (pieces[index - 1].text[-1] + piece.text[0]).isalnum()):
                gap = max(gap, 1)
            if size + gap + len(piece.text) > limits.DOCUMENT_CHARACTERS:
                raise ValueError(f"offset {piece.offset} makes the text {limits.TOO_LONG}")
            parts += [" " * gap, piece.text]
            self._starts.append(size + gap)
            size += gap + len(piece.text)
            stated_end = piece.offset + self._sizes[index]
        self.text = "".join(parts)

    def spans(self, annotation: Annotation, home: int | None) -> list[Span]:
        """`home` is the piece that holds the annotation, if one does."""
        return [
            (self._position(start, home), self._position(end, home))
            for start, end in annotation.locations
        ]

    def _position(self, offset: int, home: int | None) -> int:
        if not self._pieces:
            return offset
        index = max(bisect_right(self._offsets, offset) - 1, 0)
        if home is not None and 0 <= offset - self._offsets[home] <= self._sizes[home]:
            index = home
        inside = offset - self._offsets[index]
        if self._in_bytes and inside > 0:
            before = self._encoded[index][:inside]
            inside += len(before.decode("utf-8", "ignore")) - len(before)
        return self._starts[index] + inside

    def matches(self, annotations: list[tuple[Annotation, int | None]]) -> int:
        return sum(
            agrees(self.text[start:end], annotation.text)
            for annotation, home in annotations
            for start, end in self.spans(annotation, home)[:1]
        )


def to_document(source: Source, own_id: str, root: Node) -> Document:
    """Raises ValueError if the offsets make no sense."""
    pieces: list[Node] = []
    annotations: list[tuple[Annotation, int | None]] = []

    def gather(node: Node, home: int | None, wanted: bool) -> None:
        kinds = {str(node.infons.get(key)).lower() for key in ("type", "section_type")}
        wanted = wanted and "ref" not in kinds
        if wanted and home is None and node.text.strip():
            home = len(pieces)
            pieces.append(node)
        if wanted:
            annotations.extend((annotation, home) for annotation in node.annotations)
        elif node.annotations:
            source.tally.unused["in references"] += len(node.annotations)
        if node.relations:
            source.tally.unused["relations"] += node.relations
        for child in node.children:
            gather(child, home, wanted)

    gather(root, None, True)
    layout = _Layout(pieces, in_bytes=False)
    if not layout.text.isascii() and (matched := layout.matches(annotations)) < len(annotations):
        by_bytes = _Layout(pieces, in_bytes=True)
        layout = by_bytes if by_bytes.matches(annotations) > matched else layout
    labels = Labels(source, layout.text)
    for annotation, home in annotations:
        infons = annotation.infons
        labels.add_pieces(
            layout.spans(annotation, home),
            str(infons.get("type") or "Gene"),
            to_probability(infons.get("probability")),
            annotation.text,
            annotation.place,
        )
    kinds = [str(piece.infons.get("type")).lower() for piece in pieces]
    source.tally.without_abstract += kinds in ([], ["title"])
    return Document(source.identify(own_id, universal=True), layout.text, labels.mentions())
