"""Tables as TSV, CSV or JSON Lines, with no Python object for a row."""

import json
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import BinaryIO

import numpy as np

from charchunk.formats.writers import cells
from charchunk.parallel import ordered_map
from charchunk.table import Block, row_count, take
from charchunk.text.strings import Indices, Strings, bounds_of

_STYLES = {"tsv": cells.TSV, "csv": cells.CSV, "jsonl": cells.JSON}
# Rows are printed a column at a time, so their slots should stay in cache.
_SLOT_BYTES = 1 << 20


def write(blocks: Iterable[Block], stream: BinaryIO, format: str, jobs: int | None) -> None:
    style = _STYLES[format]
    blocks = iter(blocks)
    first = next(blocks)
    if style != cells.JSON:
        stream.writelines(_print_block(style, {name: Strings.of([name]) for name in first}))
    for parts in ordered_map(partial(_print_block, style), chain([first], blocks), jobs):
        stream.writelines(parts)


def _punctuation(style: int, names: Iterable[str]) -> Iterator[str]:
    """What goes before each cell, and then what ends the row."""
    for index, name in enumerate(names):
        if style == cells.JSON:
            yield f"{', ' if index else '{'}{json.dumps(name)}: "
        else:
            yield ("\t" if style == cells.TSV else ",") if index else ""
    yield "}\n" if style == cells.JSON else "\n"


def _print_block(style: int, block: Block) -> list[memoryview]:
    marks = [np.array(list(mark.encode()), np.uint8) for mark in _punctuation(style, block)]
    room = np.full(row_count(block), sum(map(len, marks)))
    for column in block.values():
        if isinstance(column, Strings):
            room += (column.ends - column.starts) * cells.CHARACTER_BYTES + cells.QUOTING_BYTES
        else:
            room += cells.NUMBER_BYTES
    slots = bounds_of(room)
    parts = []
    first = 0
    while first < len(room):
        last = min(int(np.searchsorted(slots, slots[first] + _SLOT_BYTES)), len(room))
        rows = take(block, slice(first, last))
        parts.append(_print_rows(style, rows, slots[first : last + 1] - slots[first], marks))
        first = last
    return parts


def _print_rows(style: int, block: Block, slots: Indices, marks: list[cells.Bytes]) -> memoryview:
    out = np.empty(slots[-1], np.uint8)
    cursors = slots[:-1].copy()
    for prefix, column in zip(marks, block.values(), strict=False):
        if isinstance(column, Strings):
            starts, ends = _plain(column.starts, np.int64), _plain(column.ends, np.int64)
            cells.print_strings(out, cursors, prefix, column.codes, starts, ends, style)
        elif column.dtype.kind == "f":
            cells.print_floats(out, cursors, prefix, _plain(column, np.float64), style)
        else:
            cells.print_integers(out, cursors, prefix, _plain(column, np.int64))
    packed = np.empty(np.sum(cursors - slots[:-1]) + len(cursors) * len(marks[-1]), np.uint8)
    cells.close_rows(out, slots, cursors, marks[-1], packed)
    return packed.data


# Any other kind of array would make Numba compile the kernel again.
_plain = partial(np.require, requirements=("C", "W"))
