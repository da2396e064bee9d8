"""Saying early that a list will be very large."""

from collections.abc import Iterable, Iterator

import numpy as np

from charchunk.cli.console import note
from charchunk.formats import Reading
from charchunk.ranking.candidates import DOCUMENT
from charchunk.table import Block, numbers, row_count
from charchunk.text.document import Document
from charchunk.text.strings import Strings

SAMPLE_ROWS = 1_000_000
LARGE_ROWS = 5_000_000
_NUMBER_BYTES = 8


class Forecast:
    """Watches the documents go in and the rows come out, and scales up from the first rows."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._documents = 0

    def documents(self, documents: Iterable[Document]) -> Iterator[Document]:
        for document in documents:
            self._documents += 1
            yield document

    def blocks(self, blocks: Iterable[Block]) -> Iterator[Block]:
        rows = 0
        for block in blocks:
            if rows < SAMPLE_ROWS <= rows + row_count(block):
                self._speak(rows + row_count(block), block)
            rows += row_count(block)
            yield block

    def _speak(self, rows: int, last: Block) -> None:
        per_document = rows / (numbers(last, DOCUMENT).max() + 1)
        done, total = self._reading.progress()
        expected = per_document * self._documents * (total or 0) / max(done, 1)
        # Each cell is followed by a tab. The rank and the recall will replace the document number.
        row_bytes = _NUMBER_BYTES + sum(
            1 + (np.mean(cell.ends - cell.starts) if isinstance(cell, Strings) else _NUMBER_BYTES)
            for cell in last.values()
        )
        if total is None:
            note(f"This list is growing by about {per_document:,.0f} rows a document.")
        elif expected >= LARGE_ROWS:
            note(
                f"This list will be large: roughly {expected / 1e6:,.0f} million rows, or "
                f"{expected * row_bytes / 1e9:,.1f} GB as TSV. A lower --recall or --group site "
                "makes it shorter."
            )
