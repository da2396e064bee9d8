"""BioC XML."""

from collections.abc import Iterator

from charchunk.formats.bioc import Annotation, Node, to_document, to_offset
from charchunk.formats.source import Source
from charchunk.formats.xml_records import Element, records, root_name
from charchunk.text.document import Document


def detect(source: Source) -> bool:
    root = root_name(source)
    if root == "collection":
        return any(f"<{name}" in source.head for name in ("source", "document"))
    return root == "document" and "<passage" in source.head


def read(source: Source) -> Iterator[Document]:
    for line, element in records(source, "document"):
        try:
            yield to_document(source, (element.findtext("id") or "").strip(), _node(element, line))
        except ValueError as error:
            source.reject(str(error), line)


def _node(element: Element, line: int) -> Node:
    return Node(
        _infons(element),
        to_offset(element.findtext("offset") or 0),
        _text(element),
        [_annotation(child, line) for child in element.iterchildren("annotation")],
        len(element.findall("relation")),
        [_node(child, line) for child in element.iterchildren("passage", "sentence")],
    )


def _annotation(element: Element, line: int) -> Annotation:
    spans = []
    for location in element.iterchildren("location"):
        start = to_offset(location.get("offset"))
        spans.append((start, start + to_offset(location.get("length"))))
    place = f"line {line + (element.sourceline or 1) - 1}"
    return Annotation(_infons(element), spans, _text(element), place)


def _infons(element: Element) -> dict[str, str]:
    return {infon.get("key", ""): infon.text or "" for infon in element.iterchildren("infon")}


def _text(element: Element) -> str:
    return "".join(piece for text in element.iterchildren("text") for piece in text.itertext())
