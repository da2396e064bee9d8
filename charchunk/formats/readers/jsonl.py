"""JSON Lines, or one JSON array: an object for each document.

An object has `text`, or `title` and `abstract`; perhaps an id; and perhaps a list of mentions,
each `{"start", "end", "type"}` or `[start, end, type]`.
"""

import re
from collections.abc import Iterator
from typing import Any

from charchunk.formats.columns import Columns, cell_text, missing_columns
from charchunk.formats.json_stream import DECODER, JsonStream, json_fault
from charchunk.formats.labels import Labels, to_probability
from charchunk.formats.source import Options, Source
from charchunk.text.document import Document, Mention

_OPENING = re.compile(r'\s*(?:\[\s*)?\{\s*"|\s*\[\s*\]\s*$')
_STRINGS = re.compile(r'\s*\[\s*"(?:[^"\\\n]++|\\.)*+"\s*(?:,\s*"|\]\s*$)')
# Ours, then those of Prodigy, spaCy, doccano and others.
_MENTION_KEYS = ("mentions", "spans", "entities", "ents", "annotations", "label", "labels")
_LIST_KEYS = ("data", "result", "results", "items", "records", "documents", "articles", "papers")


def detect(source: Source) -> bool:
    return bool(_OPENING.match(source.head) or _STRINGS.match(source.head))


def read(source: Source) -> Iterator[Document]:
    keys: list[str] = []
    columns = None
    for line, record in _unwrapped(source):
        try:
            if not isinstance(record, dict):
                raise ValueError("expected a JSON object")
            if list(record) != keys:
                keys = list(record)
                columns = Columns.find(keys, source.options)
            if columns is None:
                raise ValueError(missing_columns(keys, source.options, "key"))
            yield _document(source, record, columns, line)
        except ValueError as error:
            source.reject(str(error), line)


def _unwrapped(source: Source) -> Iterator[tuple[int, Any]]:
    """A web service wraps its list of records in an object, and a list may hold bare texts."""
    is_texts = _STRINGS.match(source.head)
    may_wrap = True
    for line, value in records(source):
        if is_texts and isinstance(value, str):
            yield line, {"text": value}
        elif may_wrap and (inner := _wrapped(value, source.options)):
            yield from ((line, record) for record in inner)
        else:
            may_wrap = False
            yield line, value


def _wrapped(value: Any, options: Options, depth: int = 2) -> list[Any]:
    """The records in an object that is not one itself."""
    if not (depth and isinstance(value, dict)):
        return []
    if Columns.find(list(value), options):
        return []
    found = []
    for key, inner in value.items():
        if not isinstance(inner, list):
            found += _wrapped(inner, options, depth - 1)
        elif key in _LIST_KEYS:
            found += inner
    return found


def records(source: Source) -> Iterator[tuple[int, Any]]:
    """Each JSON value, with the line on which it starts."""
    first = "".join(source.filled_head_lines[:1]).strip()
    if first.startswith("[") or first == "{":
        stream = JsonStream(source)
        while stream.peek():
            for _ in stream.elements() if stream.peek() == "[" else [None]:
                yield stream.line, stream.value()
        return
    for number, line in source.lines():
        try:
            if line.strip():
                yield number, DECODER.decode(line)
        except (ValueError, RecursionError) as error:
            source.reject(json_fault(error), number)


def _document(source: Source, record: dict[str, Any], columns: Columns, line: int) -> Document:
    keys, values = list(record), list(record.values())
    cells = [""] * len(keys)
    for at in columns.pmid + columns.ids + columns.title + columns.body:
        cells[at] = _cell(keys[at], values[at])
    listed: list[Any] = next(
        (record[key] for key in _MENTION_KEYS if _is_span_list(record.get(key))), []
    )
    parts = [at for at in columns.title + columns.body if cells[at]]
    whole = [at for at in columns.body if keys[at].lower() == "text"]
    # Offsets count in `text` if there is one, and so it must stay exactly as it is.
    if whole and (listed or all(cells[at] in cells[whole[0]] for at in parts)):
        text = cells[whole[0]]
    elif listed:
        text = " ".join(cells[at] for at in parts)
    else:
        return columns.document(source, cells)
    mentions = _mentions(source, text, listed, line)
    others = record.get("alternatives")
    alternatives = _mentions(source, text, others if _is_span_list(others) else [], line)
    sentences = _sentences(record.get("sentences"), len(text))
    article = record.get("article")
    own_id, is_pmid = columns.identifier(source, cells)
    return Document(
        source.identify(own_id, universal=is_pmid),
        text,
        mentions,
        alternatives=alternatives,
        article=article if isinstance(article, str) else None,
        sentences=sentences,
    )


def _cell(key: str, value: Any) -> str:
    if isinstance(value, list) and all(isinstance(part, str) for part in value):
        return " ".join(value)
    if isinstance(value, dict | list):
        raise ValueError(f'"{key}" must be text; --text-column and --id-column choose other keys')
    return cell_text(value)


def _is_span_list(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict | list) for item in value)


def _mentions(source: Source, text: str, listed: Any, line: int) -> tuple[Mention, ...]:
    labels = Labels(source, text)
    for item in listed:
        if isinstance(item, list):
            item = dict(zip(("start", "end", "type"), item, strict=False))
        fields = item if isinstance(item, dict) else {}
        start = fields.get("start", fields.get("start_offset"))
        end = fields.get("end", fields.get("end_offset"))
        kind, quoted = fields.get("type") or fields.get("label") or "Gene", fields.get("text")
        if type(start) is not int or type(end) is not int or not isinstance(kind, str):
            raise ValueError("a mention needs whole numbers for start and end, and text for type")
        mention = Mention(start, end, kind, to_probability(fields.get("probability")))
        labels.add(mention, quoted if isinstance(quoted, str) else None, line)
    return labels.mentions()


def _sentences(value: Any, size: int) -> tuple[tuple[tuple[int, int], ...], ...]:
    """Token offsets as we write them. Other programs use the same key for other things."""
    try:
        sentences = tuple(tuple((start, end) for start, end in tokens) for tokens in value)
    except (TypeError, ValueError):
        return ()
    spans = [span for tokens in sentences for span in tokens]
    edges = [0, *(edge for span in spans for edge in span), size]
    if not all(type(edge) is int for edge in edges) or not spans:
        return ()
    if edges != sorted(edges) or any(start == end for start, end in spans) or not all(sentences):
        raise ValueError('the tokens in "sentences" must be spans of the text, in order')
    return sentences
