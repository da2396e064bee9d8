"""brat standoff: NAME.txt with NAME.ann beside it. Either may be named."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from charchunk.errors import InputError
from charchunk.formats.decoding import with_plain_newlines
from charchunk.formats.inputs import sibling, stem, suffix
from charchunk.formats.labels import NUMBER, Labels, Span, agrees, to_probability
from charchunk.formats.source import Source
from charchunk.text.document import Document

_SPAN = re.compile(rf"(T\S*)\s+(\S+) ({NUMBER} {NUMBER}(?:;{NUMBER} {NUMBER})*)(?:\s(.*))?")
_PROBABILITY = re.compile(r"#\S*\tAnnotatorNotes (\S+)\tprobability=(\S+)\s*")
_OTHER = re.compile(r"([REAMN#])\S*\t|(\*)\t")
_KINDS = {"R": "relations", "*": "relations", "E": "events"}


class _Entity(NamedTuple):
    line: int
    name: str
    type: str
    spans: list[Span]
    quoted: str


def detect(source: Source) -> bool:
    if source.path and suffix(source.path) == ".txt":
        return sibling(source.path, f"{stem(source.path)}.ann") is not None
    return suffix(source.path) == ".ann"


def read(source: Source) -> Iterator[Document]:
    if source.path is None:
        raise InputError(source.name, "brat is a pair of files; name them or their folder")
    name = stem(source.path)
    named_labels = suffix(source.path) == ".ann"
    wanted = f"{name}.txt" if named_labels else f"{name}.ann"
    if not (partner := sibling(source.path, wanted)):
        raise InputError(source.name, f"brat needs {wanted} beside this file")
    pair = source, source.beside(partner)
    standoff, prose = pair if named_labels else pair[::-1]
    entities, probabilities = _annotations(standoff)
    text = _text(prose, entities)
    labels = Labels(standoff, text)
    for line, entity, type, spans, quoted in entities:
        labels.add_pieces(spans, type, probabilities.get(entity), quoted, line)
    yield Document(source.identify(unquote(name)), text, labels.mentions())


def _annotations(source: Source) -> tuple[list[_Entity], dict[str, float | None]]:
    entities = []
    probabilities = {}
    for number, line in source.lines():
        if match := _SPAN.fullmatch(line):
            edges = [int(edge) for edge in re.split("[ ;]", match[3])]
            spans = list(zip(edges[::2], edges[1::2], strict=True))
            entities.append(_Entity(number, match[1], match[2], spans, match[4] or ""))
        elif match := _PROBABILITY.fullmatch(line):
            probabilities[match[1]] = to_probability(match[2])
        elif match := _OTHER.match(line):
            source.tally.unused[_KINDS.get(line[0], "attributes and notes")] += 1
        elif line.strip():
            source.reject("not a brat annotation", number)
    return entities, probabilities


def _text(source: Source, entities: list[_Entity]) -> str:
    """Offsets count carriage returns, unless those were added after annotation."""
    stored = ""
    for piece in source.pieces(plain_newlines=False):
        stored += piece
        source.check_size(len(stored), 1)

    def matches(text: str) -> int:
        return sum(agrees(text[slice(*entity.spans[0])], entity.quoted) for entity in entities)

    return max("".join(with_plain_newlines([stored])), stored, key=matches)
