"""BioC JSON: a collection, a list of collections, PubTator3's wrapper, or a document a line."""

import re
from collections.abc import Iterator
from typing import Any

from charchunk.formats.bioc import Annotation, Node, to_document, to_offset
from charchunk.formats.json_stream import JsonStream
from charchunk.formats.source import Source
from charchunk.text.document import Document

_OPENING = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_TELLING_KEY = re.compile(r'"(?:passages|documents|PubTator3)"\s*:\s*\[')


def detect(source: Source) -> bool:
    return bool(_OPENING.match(source.head) and _TELLING_KEY.search(source.head))


def read(source: Source) -> Iterator[Document]:
    stream = JsonStream(source)
    while stream.peek():
        for _ in stream.elements() if stream.peek() == "[" else [None]:
            for line, record in _records(stream):
                try:
                    if not isinstance(record, dict) or "passages" not in record:
                        raise ValueError("expected a BioC document, with passages")
                    own_id = str(record.get("id") or record.get("pmid") or "")
                    node = _node(record, f"document {own_id}", ("passages", "sentences"))
                    yield to_document(source, own_id, node)
                except ValueError as error:
                    source.reject(str(error), line)


def _records(stream: JsonStream) -> Iterator[tuple[int, Any]]:
    """The documents of a collection, or the object itself if it is not one."""
    line = stream.line
    fields = {}
    is_collection = False
    for key in stream.keys():  # noqa: SIM118
        if key in ("documents", "PubTator3"):
            is_collection = True
            for _ in stream.elements():
                yield stream.line, stream.value()
        else:
            fields[key] = stream.value()
    if not is_collection:
        yield line, fields


def _node(record: dict[str, Any], place: str, levels: tuple[str, ...]) -> Node:
    children = _objects(record, levels[0]) if levels else []
    return Node(
        _field(record, "infons", dict),
        to_offset(record.get("offset") or 0),
        _field(record, "text", str),
        [_annotation(annotation, place) for annotation in _objects(record, "annotations")],
        len(_field(record, "relations", list)),
        [_node(child, place, levels[1:]) for child in children],
    )


def _annotation(record: dict[str, Any], place: str) -> Annotation:
    spans = []
    for location in _objects(record, "locations"):
        start = to_offset(location.get("offset"))
        spans.append((start, start + to_offset(location.get("length"))))
    return Annotation(_field(record, "infons", dict), spans, _field(record, "text", str), place)


def _field(record: dict[str, Any], key: str, kind: type) -> Any:
    value = record.get(key) or kind()
    if not isinstance(value, kind):
        raise ValueError(f'"{key}" holds the wrong kind of value for BioC')
    return value


def _objects(record: dict[str, Any], key: str) -> list[dict[str, Any]]:
    values: list[Any] = _field(record, key, list)
    if not all(isinstance(value, dict) for value in values):
        raise ValueError(f'"{key}" must be a list of objects')
    return values
