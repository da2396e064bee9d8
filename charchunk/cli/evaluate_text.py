"""An evaluation's tables as plain text."""

import textwrap
from collections.abc import Iterator, Sequence

from charchunk.cli.console import printable
from charchunk.evaluation.tables import Cell, Marked, Table

_GAP = "  "
_LEAST_CONTEXT = 40


def as_text(table: Table, width: int) -> str:
    """Figures are never cut to fit `width`; contexts are."""
    rows: list[Sequence[Cell]] = [table.above, table.header, *table.rows]
    columns = list(zip(*filter(None, rows), strict=True))
    worded = [x for x in columns if not any(isinstance(cell, Marked) for cell in x)]
    room = width - sum(max(map(len, column)) + len(_GAP) for column in worded)
    cells = [[_fitted(cell, max(room, _LEAST_CONTEXT)) for cell in column] for column in columns]

    def aligned() -> Iterator[list[str]]:
        for number, column in enumerate(cells):
            pad = str.ljust if number in table.worded else str.rjust
            yield [pad(cell, max(map(len, column))) for cell in column]

    lines = [_GAP.join(row).rstrip() for row in zip(*aligned(), strict=True)]
    caption = textwrap.wrap(table.caption, min(width, 100))
    return printable("\n".join([table.title, "=" * len(table.title), *lines, *caption]))


def _fitted(cell: Cell, room: int) -> str:
    if isinstance(cell, Marked):
        mention = (
            f"[{cell.text}]" if len(cell.text) <= room - 2 else f"[{cell.text[: room - 5]}...]"
        )
        spare = max(room - len(mention), 0)
        before = cell.before[max(len(cell.before) - spare // 2, 0) :]
        cell = before + mention + cell.after[: spare - len(before)]
    return cell.replace("\n", " ")
