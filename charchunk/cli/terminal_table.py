"""The head of a list, laid out for a person."""

from math import isnan
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from charchunk.cli.console import note, printable
from charchunk.ranking.calibration import round_down
from charchunk.table import Block, rows, take

_ROWS = 20
_COUNTS = ("sentence", "analysis", "mentions", "documents")
_LEAST_ROOM = 24


def show_head(block: Block, total: int) -> None:
    head = [dict(zip(block, row, strict=True)) for row in rows(take(block, slice(_ROWS)))]
    if not head:
        return
    columns = {
        "rank": [str(row["rank"]) for row in head],
        "document": [_one_line(row["doc_id"])[:20] for row in head],
        **{name: [str(row[name]) for row in head] for name in _COUNTS if name in block},
        "type": [_one_line(row["type"]) for row in head],
        "probability": [_probability(row["probability"]) for row in head],
        "recall": ["" if isnan(row["recall"]) else round_down(row["recall"]) for row in head],
    }
    if len(set(columns["type"]) - {""}) == 1:
        del columns["type"]
    console = Console()
    table = Table(box=None, pad_edge=False, header_style="bold")
    used = 0
    for name, cells in columns.items():
        table.add_column(name, justify="left" if name in ("document", "type") else "right")
        used += max(map(len, [name, *cells])) + 2
    room = max(console.width - used, _LEAST_ROOM)
    table.add_column("mention", no_wrap=True, max_width=room)
    for row, *cells in zip(head, *columns.values(), strict=True):
        table.add_row(*map(Text, cells), _in_context(row, room))
    console.print(table)
    if total > len(head):
        note(
            f"\nThe first {len(head)} of {total:,} rows. For all, add -o list.tsv or -o list.xlsx."
        )


def _probability(value: float) -> str:
    return "" if isnan(value) else f"{value:.6f}" if value >= 0.001 else f"{value:.2e}"


def _one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def _in_context(row: dict[str, Any], room: int) -> Text:
    mention = f"[{_one_line(row['text'])}]" if row["text"] else "(no mentions)"
    spare = max(room - len(mention), 0)
    before = _one_line(row.get("before", ""))
    before = before[max(len(before) - spare // 2, 0) :]
    after = _one_line(row.get("after", ""))[: spare - len(before)]
    return Text.assemble((before, "dim"), (mention, "bold"), (after, "dim"))
