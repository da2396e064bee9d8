"""Writing a table that is not a list of mentions."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from charchunk.cli.console import note, progress_display, tracked
from charchunk.cli.writing import choose_format, refuse_overwriting
from charchunk.formats import TABLE_FORMATS, Reading, write_table
from charchunk.progress import silent
from charchunk.table import Block
from charchunk.text.document import Document


def write_plain_table(
    reading: Reading,
    table: Callable[[Iterable[Document]], Iterable[Block]],
    output: Path | None,
    format: str | None,
) -> None:
    refuse_overwriting(output, reading)
    format = choose_format(format, output, TABLE_FORMATS, "tsv")
    with progress_display() as display:
        progress = silent if output is None and sys.stdout.isatty() else display
        write_table(table(tracked(reading, progress, "Scoring")), output, format)
    for line in reading.summary():
        note(line)
