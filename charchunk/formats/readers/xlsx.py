"""Excel workbooks: every sheet that has a title, abstract or text column."""

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import IO, Any

from charchunk.errors import CharchunkError, InputError
from charchunk.formats import columns, limits
from charchunk.formats.decoding import ZIP_MAGIC
from charchunk.formats.source import Source
from charchunk.text.document import Document

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_OTHER_KINDS = {
    "word/document.xml": "a Word file; save it as plain text",
    "ppt/presentation.xml": "a PowerPoint file; save its text as plain text",
    "content.xml": "an OpenDocument file; save it as .xlsx, CSV or plain text",
}


def detect(source: Source) -> bool:
    return source.head_bytes.startswith(ZIP_MAGIC)


def read(source: Source) -> Iterator[Document]:
    passed_over = {}
    with sheets(source) as tables:
        for title, rows in tables.items():
            head = list(islice(rows, columns.PREAMBLE_ROWS))
            if header := columns.find_header(head, source.options):
                index, found = header
                if index:
                    source.pass_over(head[0][0], index)
                yield from columns.read_table(
                    source, head[index][1], found, chain(head[index:], rows)
                )
            elif head:
                names = max((cells for _, cells in head), key=len)
                passed_over[title] = columns.missing_columns(names, source.options)
    for title, cause in passed_over.items():
        if not source.records:
            raise InputError(source.name, cause, f"sheet {title}")
        source.warn(f"{source.name}, sheet {title} is not read: {cause}")


@contextmanager
def sheets(source: Source) -> Iterator[dict[str, Iterator[columns.Row]]]:
    """By title, each sheet's rows that are not empty."""
    # A zip file is read from its end, which a pipe or gzip does not allow.
    with tempfile.SpooledTemporaryFile(1 << 24) as copy:
        for chunk in source.chunks():
            copy.write(chunk)
        with _library_faults(source, None):
            worksheets = _open(source, copy).worksheets
        yield {sheet.title: columns.filled(_rows(source, sheet)) for sheet in worksheets}


def _open(source: Source, stream: IO[bytes]) -> Any:
    import zipfile

    import openpyxl

    archive = zipfile.ZipFile(stream)
    names = archive.namelist()
    if not any(name.startswith("xl/workbook") for name in names):
        kinds = (kind for name, kind in _OTHER_KINDS.items() if name in names)
        raise InputError(source.name, f"this is {next(kinds, 'a zip archive; unpack it first')}")
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > limits.WORKBOOK_BYTES or limits.expands_too_much(stream.seek(0, 2), unpacked):
        raise InputError(source.name, "this workbook expands past the limit; save it as CSV")
    return openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)


@contextmanager
def _library_faults(source: Source, place: str | None) -> Iterator[None]:
    """A damaged workbook raises nearly anything, and a sound one warns of its styles."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except CharchunkError:
        raise
    except Exception as error:
        cause = "not a readable workbook: it is damaged or cut short"
        raise InputError(source.name, cause, place) from error


def _rows(source: Source, sheet: Any) -> Iterator[columns.Row]:
    # Some programs state a wrong size, which would hide rows.
    sheet.reset_dimensions()
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    number = 0
    while True:
        place = f"sheet {sheet.title}, after row {number}"
        if number > limits.SHEET_ROWS:
            raise InputError(source.name, "more rows than a worksheet can have", place)
        with _library_faults(source, place):
            batch = list(islice(rows, 200))
        if not batch:
            return
        for number, values in batch:
            yield number, [_text(value) for value in values]


def _text(value: object) -> str:
    text = "" if value is None else str(value)
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text
