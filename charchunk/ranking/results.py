"""A finished list, as the library returns it."""

from collections import namedtuple
from collections.abc import Iterable, Iterator
from typing import Any, overload

import numpy as np

from charchunk.table import Block, compact, in_order, join, row_count, rows, take


class Ranking:
    """Rows held in memory. Each is a named tuple with the columns of the command's output."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._table = join([compact(block) for block in blocks])
        self._row: Any = namedtuple("Row", list(self._table))  # type: ignore[misc]

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self._table)

    def __len__(self) -> int:
        return row_count(self._table)

    def __iter__(self) -> Iterator[Any]:
        for block in self._blocks():
            yield from map(self._row._make, rows(block))

    @overload
    def __getitem__(self, which: int) -> Any: ...
    @overload
    def __getitem__(self, which: slice) -> "Ranking": ...
    def __getitem__(self, which: int | slice) -> Any:
        if isinstance(which, slice):
            return Ranking([take(self._table, np.arange(len(self))[which])])
        return self._row._make(next(rows(take(self._table, np.array([which])))))

    def __repr__(self) -> str:
        return f"<Ranking of {len(self):,} rows: {', '.join(self.columns)}>"

    def to_arrow(self) -> Any:
        from charchunk.formats.arrow import to_arrow

        return to_arrow(self._blocks())

    def to_pandas(self) -> Any:
        return self.to_arrow().to_pandas()

    def to_polars(self) -> Any:
        import polars

        return polars.from_arrow(self.to_arrow())

    def _blocks(self) -> Iterator[Block]:
        return in_order(self._table, np.arange(len(self)))
