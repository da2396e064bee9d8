"""Tables as Excel workbooks, in which text is typed as text: never a date, never a formula.

The XML is written directly, since a library's object for each cell is too slow for a million rows.
"""

import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from string import ascii_uppercase
from typing import Any, BinaryIO

from charchunk.errors import CharchunkError, counted, warn
from charchunk.formats import limits
from charchunk.formats.writers import xlsx_parts as parts
from charchunk.formats.writers.common import xml_text
from charchunk.table import Block, rows

# Excel's limits. A cell counts UTF-16 units.
CELL_UNITS = 32_767
SHEET_LINKS = 65_530

_ID_COLUMNS = ("doc_id", "id")
_WIDTHS = {"text": 32, "name": 32, "before": 55, "after": 55, "doc_id": 14, "probability": 18}
_STYLES = {"before": parts.RIGHT_ALIGNED}
# Excel reads _x0041_ as "A".
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def write(blocks: Iterable[Block], stream: BinaryIO, is_pmid: Callable[[str], bool]) -> None:
    blocks = iter(blocks)
    first = next(blocks)
    remaining = chain.from_iterable(map(rows, chain([first], blocks)))
    sheets: list[_Sheet] = []
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        while (ahead := list(islice(remaining, 1))) or not sheets:
            sheets.append(sheet := _Sheet(list(first), is_pmid))
            own_rows = islice(chain(ahead, remaining), limits.SHEET_ROWS - 1)
            name = f"sheet{len(sheets)}.xml"
            _add(archive, f"xl/worksheets/{name}", sheet.xml(own_rows))
            addresses = (f"https://pubmed.ncbi.nlm.nih.gov/{pmid}/" for _, pmid in sheet.links)
            _add(archive, f"xl/worksheets/_rels/{name}.rels", [parts.links(addresses)])
        for path, xml in parts.package(len(sheets)).items():
            _add(archive, path, [xml])
    if len(sheets) > 1:
        warn(f"there are more rows than one worksheet holds: they fill {len(sheets)} sheets")
    if shortened := sum(sheet.shortened for sheet in sheets):
        warn(f"{counted(shortened, 'cell')} cut to Excel's limit of {CELL_UNITS:,} characters")


def _add(archive: zipfile.ZipFile, path: str, pieces: Iterable[str]) -> None:
    pieces = chain([parts.DECLARATION], pieces)
    with archive.open(path, "w") as member:
        size = 0
        while text := "".join(islice(pieces, 1000)):
            size += len(data := text.encode())
            if size > limits.WORKBOOK_BYTES:
                raise CharchunkError("this is too much for a workbook; write TSV or Parquet")
            member.write(data)


def _column_letters(index: int) -> str:
    return (_column_letters(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]


class _Sheet:
    def __init__(self, names: list[str], is_pmid: Callable[[str], bool]) -> None:
        self._names = names
        self._is_pmid = is_pmid
        self._letters = [_column_letters(index) for index in range(len(names))]
        self.links: list[tuple[str, str]] = []
        self.shortened = 0

    def xml(self, own_rows: Iterable[tuple[Any, ...]]) -> Iterator[str]:
        yield parts.sheet_opening(_WIDTHS.get(name, max(len(name) + 4, 12)) for name in self._names)
        header = (
            self._text(f"{letter}1", name, parts.BOLD)
            for letter, name in zip(self._letters, self._names, strict=True)
        )
        yield f'<row r="1">{"".join(header)}</row>'
        number = 1
        for number, row in enumerate(own_rows, 2):
            yield f'<row r="{number}">{"".join(self._cells(number, row))}</row>'
        yield parts.sheet_ending(f"{self._letters[-1]}{number}", [cell for cell, _ in self.links])

    def _cells(self, number: int, row: tuple[Any, ...]) -> Iterator[str]:
        for letter, name, value in zip(self._letters, self._names, row, strict=True):
            cell = f"{letter}{number}"
            if not isinstance(value, str):
                if math.isfinite(value):
                    yield f'<c r="{cell}" s="{parts.NUMBER}"><v>{value}</v></c>'
            elif name in _ID_COLUMNS and len(self.links) < SHEET_LINKS and self._is_pmid(value):
                self.links.append((cell, value))
                yield self._text(cell, value, parts.LINK)
            else:
                yield self._text(cell, value, _STYLES.get(name, parts.TEXT))

    def _text(self, cell: str, text: str, style: int) -> str:
        if 2 * len(text) > CELL_UNITS:
            units = text.encode("utf-16-le", "replace")
            self.shortened += len(units) > 2 * CELL_UNITS
            text = units[: 2 * CELL_UNITS].decode("utf-16-le", "ignore")
        escaped = xml_text(_LIKE_AN_ESCAPE.sub("_x005F_", text) if "_x" in text else text)
        content = f'<is><t xml:space="preserve">{escaped}</t></is>'
        return f'<c r="{cell}" s="{style}" t="inlineStr">{content}</c>'
