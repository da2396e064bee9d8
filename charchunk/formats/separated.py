"""Tables of separated values, with the separator found from the header."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from charchunk.errors import InputError
from charchunk.formats import columns, limits
from charchunk.formats.columns import PREAMBLE_ROWS, Row
from charchunk.formats.inputs import suffix
from charchunk.formats.source import Source
from charchunk.text.document import Document

_INSIDE_QUOTES = re.compile(r'(?:[^"]++|"")*+')
_Reject = Callable[[str, int], None]


class _Rows:
    """Splits lines into cells.

    Python's `csv` takes a cell that merely begins with a quotation for a quoted one, and then
    swallows rows. Here a quote counts only if its partner ends the cell.
    """

    def __init__(self, lines: Iterable[tuple[int, str]], separator: str, reject: _Reject) -> None:
        self._lines = iter(lines)
        self._again: deque[tuple[int, str]] = deque()
        self._separator = separator
        self._reject = reject

    def _next_line(self) -> tuple[int, str] | None:
        return self._again.popleft() if self._again else next(self._lines, None)

    def __iter__(self) -> Iterator[Row]:
        while numbered := self._next_line():
            number, line = numbered
            cells = self._cells(line) if '"' in line else line.split(self._separator)
            if cells is None:
                self._reject("a quote is never closed: the row is cut short or malformed", number)
            else:
                yield number, cells

    def _cells(self, line: str) -> list[str] | None:
        cells: list[str] = []
        at = 0
        while at <= len(line):
            opening = at + line.startswith(' "', at)
            if line.startswith('"', opening):
                cell, last, end, further = self._quoted(line, opening + 1)
                after = end + 1 + last.startswith(" ", end + 1)
                if end < len(last) and last[after : after + 1] in ("", self._separator):
                    cells.append(cell)
                    line, at = last, after + 1
                    continue
                self._again.extendleft(reversed(further))
                # TSV is often written with no quoting at all.
                unquoted = self._separator == "\t" and any("\t" in text for _, text in further)
                if (further or end == len(last)) and not unquoted:
                    return None
            end = line.find(self._separator, at)
            end = len(line) if end < 0 else end
            cells.append(line[at:end])
            at = end + 1
        return cells

    def _quoted(self, line: str, at: int) -> tuple[str, str, int, list[tuple[int, str]]]:
        """The cell, the line and position of its closing quote, and the further lines it took."""
        parts, further = [], []
        size = 0
        while inside := _INSIDE_QUOTES.match(line, at):
            parts.append(inside[0])
            size += len(inside[0]) + 1
            at = inside.end()
            if at < len(line) or size > limits.DOCUMENT_CHARACTERS:
                break
            if not (numbered := self._next_line()):
                break
            further.append(numbered)
            line, at = numbered[1], 0
        return "\n".join(parts).replace('""', '"'), line, at, further


def split_rows(lines: Iterable[tuple[int, str]], separator: str, reject: _Reject) -> Iterator[Row]:
    """The rows that are not empty."""
    return columns.filled(_Rows(lines, separator, reject))


def head_rows(source: Source, separator: str) -> list[Row]:
    """The rows among which a header may be."""
    rows = split_rows(enumerate(source.head_lines, 1), separator, lambda cause, line: None)
    return list(islice(rows, PREAMBLE_ROWS))


def _header_width(source: Source, separator: str) -> int:
    head = head_rows(source, separator)
    header = columns.find_header(head, source.options)
    return len(head[header[0]][1]) if header else 0


def _best_separator(source: Source, separators: str) -> str:
    def merit(separator: str) -> tuple[int, int]:
        widths = [len(cells) for _, cells in head_rows(source, separator)]
        return _header_width(source, separator), min(widths, default=0)

    return max(separators, key=merit)


def detect(source: Source, separators: str, suffixes: tuple[str, ...]) -> bool:
    separator = _best_separator(source, separators)
    head = head_rows(source, separator)
    header = columns.find_header(head, source.options)
    asked = bool(source.options.text_columns or source.options.id_column)
    named = suffix(source.path) in suffixes
    if header is None:
        # Read as plain text, its authors and addresses would be searched: better to ask.
        widths = {len(cells) for _, cells in head}
        regular = len(widths) == 1 and widths != {1}
        return regular and (asked or (named and separator != "\t" and len(head) > 1))
    if len(head[header[0]][1]) == 1:
        return (named or asked) and not any(_header_width(source, other) > 1 for other in "\t,;|")
    return asked or _is_header([cells for _, cells in head], *header, named)


def _is_header(rows: list[list[str]], index: int, found: columns.Columns, named: bool) -> bool:
    """Prose may have "title" or "text" between two commas, or after an identifier and a tab."""
    names, above, below = rows[index], rows[:index], rows[index + 1 :]
    if found.kinds == 1 and above and all(len(row) == len(names) and all(row) for row in above):
        return False
    if named:
        return True
    if any(len(name.split()) > 12 for name in names) or names[-1].rstrip().endswith("."):
        return False
    even = 2 * sum(len(row) == len(names) for row in below) > len(below)
    if all(name.startswith(" ") for name in names[1:]):
        return even and found.kinds > 1
    return even or not above or (not below and found.kinds > 1)


def read(source: Source, separators: str) -> Iterator[Document]:
    separator = _best_separator(source, separators)
    head = head_rows(source, separator)
    if not head:
        return
    header = columns.find_header(head, source.options)
    if header is None:
        names = max((cells for _, cells in head), key=len)
        raise InputError(source.name, columns.missing_columns(names, source.options))
    first, names = head[header[0]]
    if header[0]:
        source.pass_over(head[0][0], header[0])
    lines = islice(source.lines(), first - 1, None)
    # With one column, a separator is part of the text.
    separator = separator if len(names) > 1 else "\0"
    rows = split_rows(lines, separator, source.reject)
    if _has_row_names(source, head):
        rows = ((number, cells[1:]) for number, cells in islice(rows, 1, None))
    yield from columns.read_table(source, names, header[1], _whole(source, rows, len(names)))


def _has_row_names(source: Source, head: list[Row]) -> bool:
    """R's `write.table` begins each row with its quoted number, which the header lacks."""
    is_wider = all(len(cells) == len(head[0][1]) + 1 for _, cells in head[1:])
    return is_wider and any(re.match(r'"[0-9]+"\t', line) for line in source.head_lines[1:2])


def _whole(source: Source, rows: Iterable[Row], width: int) -> Iterator[Row]:
    """Editors trim empty cells from the end of a line, so a short row may be sound."""
    trimmed = False
    for number, cells in rows:
        short = len(cells) < width
        cut = source.ends_in_mid_line and not trimmed and len(cells) < width - 1
        if any(cell.strip() for cell in cells[width:]) or (short and (len(cells) == 1 or cut)):
            found = f"the header has {width} cells and this row has {len(cells)}"
            source.reject(f"{found}: it is cut short or wrongly quoted", number)
        else:
            trimmed |= short
            yield number, cells
