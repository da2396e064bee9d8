"""Tables as named arrays: how rows travel from the decoder to a writer.

A long table is an iterable of blocks with the same columns. It always has at least one block,
perhaps with no rows, so that a writer can learn the header and the columns' types.
"""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from charchunk.text.strings import Strings

# Arrays hold int64 or float64. NaN is a missing value.
Column: TypeAlias = NDArray[Any] | Strings
Block: TypeAlias = dict[str, Column]

BLOCK_ROWS = 1 << 15


def row_count(block: Block) -> int:
    return next(iter(block.values())).size


def numbers(block: Block, name: str) -> NDArray[Any]:
    column = block[name]
    if isinstance(column, Strings):
        raise TypeError(f"column {name} holds text")
    return column


def strings(block: Block, name: str) -> Strings:
    column = block[name]
    if not isinstance(column, Strings):
        raise TypeError(f"column {name} holds numbers")
    return column


def take(block: Block, which: NDArray[Any] | slice) -> Block:
    return {
        name: column.take(which) if isinstance(column, Strings) else column[which]
        for name, column in block.items()
    }


def join(blocks: Sequence[Block]) -> Block:
    return {
        name: Strings.join([strings(block, name) for block in blocks])
        if isinstance(column, Strings)
        else np.concatenate([numbers(block, name) for block in blocks])
        for name, column in blocks[0].items()
    }


def compact(block: Block) -> Block:
    """The same rows, holding on to no more text than they need."""
    return {
        name: column.compact() if isinstance(column, Strings) else column
        for name, column in block.items()
    }


def in_order(block: Block, order: NDArray[Any]) -> Iterator[Block]:
    """The rows numbered in `order`, as a table of blocks of a size that stays in cache."""
    for start in range(0, max(len(order), 1), BLOCK_ROWS):
        yield take(block, order[start : start + BLOCK_ROWS])


def rows(block: Block) -> Iterator[tuple[Any, ...]]:
    """Each row as Python values."""
    return zip(*(column.tolist() for column in block.values()), strict=True)
