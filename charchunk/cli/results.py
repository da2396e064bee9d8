"""Where the rows of `nbest` and `tag` go: a table, annotated documents, or the terminal."""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

from charchunk.cli.console import note, progress_display, tracked
from charchunk.cli.forecast import Forecast
from charchunk.cli.writing import choose_format, refuse_overwriting
from charchunk.errors import counted
from charchunk.formats import DOCUMENT_FORMATS, TABLE_FORMATS, Reading, write_documents, write_table
from charchunk.progress import Progress, silent
from charchunk.ranking.annotating import annotated
from charchunk.table import Block, row_count
from charchunk.text.document import Document

FORMATS = (*TABLE_FORMATS, *DOCUMENT_FORMATS)

_READING_CONTEXT = 60
_TERMINAL = "terminal"


@dataclass
class Destination:
    output: Path | None
    format: str
    rows: int = 0

    @classmethod
    def choose(cls, format: str | None, output: Path | None, reading: Reading) -> "Destination":
        refuse_overwriting(output, reading)
        if format is None and output is None and sys.stdout.isatty():
            return cls(None, _TERMINAL)
        return cls(output, choose_format(format, output, FORMATS, "tsv"))

    @property
    def holds_documents(self) -> bool:
        return self.format not in (*TABLE_FORMATS, _TERMINAL)

    def context(self, asked: int | None) -> int:
        """Lists that people read, rather than programs, have context unless it is declined."""
        if asked is None:
            return _READING_CONTEXT if self.format in (_TERMINAL, "xlsx") else 0
        return asked

    def write(
        self,
        reading: Reading,
        find: Callable[[Iterable[Document]], Iterable[Block]],
        arrange: Callable[[Iterable[Block]], Iterable[Block]],
        jobs: int | None,
    ) -> None:
        """`find` lists rows by position, and `arrange` makes them the final table."""
        head = None
        with progress_display() as display:
            # A bar would garble rows that scroll past on the same screen.
            is_shared = self.output is None and self.format != _TERMINAL and sys.stdout.isatty()
            progress = silent if is_shared else display
            forecast = Forecast(reading)
            documents = forecast.documents(tracked(reading, progress, "Searching"))
            if self.holds_documents:
                found = annotated(documents, lambda source: self._counted(find(source)))
                write_documents(found, self.output, self.format)
            else:
                blocks = self._counted(forecast.blocks(find(documents)))
                table = self._reported(arrange(blocks), progress)
                if self.format == _TERMINAL:
                    head = self._head(table)
                else:
                    write_table(table, self.output, self.format, jobs=jobs, is_pmid=reading.is_pmid)
        if head is not None:
            from charchunk.cli.terminal_table import show_head

            show_head(head, self.rows)
        for line in reading.summary():
            note(line)

    @property
    def summary(self) -> str:
        return counted(self.rows, "row") + (f" written to {self.output}" if self.output else "")

    @staticmethod
    def _head(table: Iterable[Block]) -> Block:
        """The first block that has rows. The rest are still read, so that they are counted."""
        return reduce(lambda head, block: head if row_count(head) else block, table)

    def _counted(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            self.rows += row_count(block)
            yield block

    def _reported(self, table: Iterable[Block], progress: Progress) -> Iterator[Block]:
        done = 0
        for block in table:
            done += row_count(block)
            if done < self.rows:
                progress("Writing", done, self.rows)
            yield block
