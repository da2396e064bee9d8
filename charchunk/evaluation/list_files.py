"""Reading another tool's list of spans: a table, or BC2GM annotation lines."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from itertools import chain, islice
from typing import Any, NamedTuple

from charchunk.errors import InputError
from charchunk.formats.columns import PREAMBLE_ROWS, Row, cell_text, column_key
from charchunk.formats.decoding import ZIP_MAGIC
from charchunk.formats.labels import NUMBER
from charchunk.formats.readers import bioc_json, jsonl, xlsx
from charchunk.formats.separated import head_rows, split_rows
from charchunk.formats.source import Source

# Each field's names in order of preference, in lower case and without punctuation.
_NAMES = {
    "doc_id": ("docid", "documentid", "pmid", "sentenceid", "document", "doc", "id"),
    "start": ("start", "begin", "startoffset", "startchar", "charstart", "offsetstart", "from"),
    "end": ("end", "stop", "endoffset", "endchar", "charend", "offsetend", "to"),
    "type": ("type", "label", "entitytype", "entitygroup", "class", "category", "tag"),
    "text": ("text", "mention", "word", "span", "surface"),
    "score": ("probability", "prob", "score", "confidence", "conf", "p", "logprob", "logit"),
    "rank": ("rank",),
}
_NEEDED = {"doc_id", "start", "end"}
_BC2GM = re.compile(rf"([^|\s]+)\|({NUMBER}) ({NUMBER})(?:\|.*)?")
_WHOLE = re.compile(rf"(-?{NUMBER})(?:\.0*)?")
_PARQUET_MAGIC = b"PAR1"


class Listed(NamedTuple):
    """One row. With `skips_space`, its offsets count only visible characters, as BC2GM's do."""

    place: str
    doc_id: str
    start: int
    end: int
    type: str = ""
    score: float | None = None
    text: str = ""
    skips_space: bool = False


def read_list(source: Source) -> Iterator[Listed] | None:
    """None if the file is not a list; it may yet hold annotated documents."""
    if source.head_bytes.startswith(_PARQUET_MAGIC):
        return _parquet(source)
    if source.head_bytes.startswith(ZIP_MAGIC):
        return _workbook(source)
    head = source.filled_head_lines
    if head and _BC2GM.fullmatch(head[0].strip()):
        return _bc2gm(source)
    if bioc_json.detect(source):
        return None
    if jsonl.detect(source):
        records = jsonl.records(source)
        first = next(records, None)
        if first and not (isinstance(first[1], dict) and {"start", "end"} <= {*_fields(first[1])}):
            return None
        return _objects(source, chain([first], records) if first else [], "line")
    for separator in "\t,;|":
        if any({"start", "end"} <= {*_fields(row)} for _, row in head_rows(source, separator)):
            return _table(source, split_rows(source.lines(), separator, source.reject), "line")
    return None


def _fields(names: Iterable[str]) -> dict[str, int]:
    """The position of each field that is among `names`."""
    keys = [column_key(name) for name in names]
    return {
        field: keys.index(name)
        for field, choices in _NAMES.items()
        for name in reversed(choices)
        if name in keys
    }


def _needed_fields(source: Source, names: Sequence[str], place: str) -> dict[str, int]:
    fields = _fields(names)
    if missing := sorted(_NEEDED - set(fields)):
        found = ", ".join(name[:30] for name in names[:12])
        raise InputError(source.name, f"no {' or '.join(missing)} column among: {found}", place)
    return fields


def _table(source: Source, rows: Iterator[Row], noun: str) -> Iterator[Listed]:
    head = list(islice(rows, PREAMBLE_ROWS))
    if not head:
        return
    at = max(range(len(head)), key=lambda row: len(_NEEDED & {*_fields(head[row][1])}))
    names = head[at][1]
    fields = _needed_fields(source, names, f"{noun} {head[at][0]}")
    for number, cells in chain(head[at:], rows):
        # Lists that were joined repeat their header.
        if cells == names:
            continue
        if len(cells) > len(names) and any(cell.strip() for cell in cells[len(names) :]):
            cause = f"the header has {len(names)} cells and this row has {len(cells)}"
            raise InputError(source.name, cause, f"{noun} {number}")
        cells += [""] * (len(names) - len(cells))
        yield _listed(source, f"{noun} {number}", {name: cells[x] for name, x in fields.items()})


def _objects(source: Source, records: Iterable[tuple[int, Any]], noun: str) -> Iterator[Listed]:
    keys: list[str] | None = None
    fields: dict[str, int] = {}
    for number, record in records:
        place = f"{noun} {number}"
        if not isinstance(record, dict):
            raise InputError(source.name, "expected a JSON object", place)
        if list(record) != keys:
            keys = list(record)
            fields = _needed_fields(source, keys, place)
        values = list(record.values())
        yield _listed(source, place, {name: cell_text(values[x]) for name, x in fields.items()})


def _listed(source: Source, place: str, cells: dict[str, str]) -> Listed:
    try:
        start, end = _offset(cells["start"], "start"), _offset(cells["end"], "end")
        score = _number(cells.get("score", ""), "score")
        if "score" not in cells and (rank := _number(cells.get("rank", ""), "rank")) is not None:
            score = -rank
    except ValueError as error:
        raise InputError(source.name, str(error), place) from None
    kind, text = cells.get("type", "").strip(), cells.get("text", "")
    return Listed(place, cells["doc_id"].strip(), start, end, kind, score, text)


def _offset(cell: str, name: str) -> int:
    if whole := _WHOLE.fullmatch(cell.strip()):
        return int(whole[1])
    raise ValueError(f"{name} must be a whole number, not {json.dumps(cell[:30])}")


def _number(cell: str, name: str) -> float | None:
    if not (text := cell.strip()):
        return None
    try:
        # Spreadsheets in much of the world save a decimal comma.
        number = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {json.dumps(cell[:30])}")
    return number / 100 if text.endswith("%") else number


def _bc2gm(source: Source) -> Iterator[Listed]:
    for number, line in source.lines():
        if row := _BC2GM.fullmatch(line.strip()):
            start, end = int(row[2]), int(row[3]) + 1
            yield Listed(f"line {number}", row[1], start, end, "Gene", skips_space=True)
        elif line.strip():
            raise InputError(source.name, "expected ID|start end|text", f"line {number}")


def _parquet(source: Source) -> Iterator[Listed]:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(BytesIO(b"".join(source.chunks())))
        _needed_fields(source, file.schema_arrow.names, "header")
        records = (record for batch in file.iter_batches() for record in batch.to_pylist())
        yield from _objects(source, enumerate(records, 1), "row")
    except (pyarrow.ArrowException, OSError, UnicodeError) as error:
        cause = "not a readable Parquet file: it is damaged or cut short"
        raise InputError(source.name, cause) from error


def _workbook(source: Source) -> Iterator[Listed]:
    """A long list goes on over several sheets. Later sheets without its columns are notes."""
    with xlsx.sheets(source) as tables:
        heads = {title: list(islice(rows, PREAMBLE_ROWS)) for title, rows in tables.items()}
        lists = [x for x in heads if any({*_fields(row)} >= _NEEDED for _, row in heads[x])]
        for title in lists or heads:
            yield from _table(source, chain(heads[title], tables[title]), f"sheet {title}, row")
