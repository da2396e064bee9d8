"""Tables for Arrow, and through it for Parquet, pandas and Polars."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import pyarrow as pa

from charchunk.table import Block, Column
from charchunk.text.strings import Strings, bounds_of, to_text


def to_arrow(blocks: Iterable[Block]) -> pa.Table:
    return pa.Table.from_batches([to_batch(block) for block in blocks])


def to_batch(block: Block) -> pa.RecordBatch:
    return pa.RecordBatch.from_pydict({name: _array(column) for name, column in block.items()})


def _array(column: Column) -> pa.Array:
    if not isinstance(column, Strings):
        return pa.array(column, from_pandas=True)  # which makes NaN a missing value
    codes, starts, ends = column.packed()
    offsets = np.append(starts, ends[-1:] if len(ends) else 0)
    if codes.max(initial=0) < 0x80:
        data = codes.astype(np.uint8).tobytes()
    else:
        codes[(codes >= 0xD800) & (codes < 0xE000)] = 0xFFFD
        data = to_text(codes).encode()
        offsets = bounds_of(1 + np.searchsorted([0x80, 0x800, 0x10000], codes, "right"))[offsets]
    return pa.LargeStringArray.from_buffers(column.size, pa.py_buffer(offsets), pa.py_buffer(data))


def row_groups(blocks: Iterable[Block], size: int) -> tuple[pa.Schema, Iterator[pa.Table]]:
    """The rows as one or more tables, each but the last of at least `size` rows."""
    batches = map(to_batch, blocks)
    first = next(batches)
    return first.schema, _grouped(chain([first], batches), size)


def _grouped(batches: Iterable[pa.RecordBatch], size: int) -> Iterator[pa.Table]:
    group: list[pa.RecordBatch] = []
    rows = 0
    for batch in batches:
        if rows >= size:
            yield pa.Table.from_batches(group)
            group, rows = [], 0
        group.append(batch)
        rows += batch.num_rows
    yield pa.Table.from_batches(group)
