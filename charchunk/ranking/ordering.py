"""Sorting any number of rows by probability in bounded memory. Ties keep their order."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import IO

import numpy as np

from charchunk.errors import CharchunkError
from charchunk.lattice.lattice import Floats, Indices
from charchunk.table import Block, compact, in_order, join, numbers, row_count, take
from charchunk.text.strings import Strings

MEMORY_BYTES = 250 << 20
RUN_BLOCK_ROWS = 1 << 13
MOST_RUNS = 48


def most_probable_first(probabilities: Floats) -> Indices:
    """Like a stable argsort, but several times faster: NumPy vectorises only its plain sorts."""
    order = np.argsort(-probabilities)
    ordered = probabilities[order]
    tie_groups = np.zeros(len(order), np.int64)
    np.cumsum(ordered[1:] != ordered[:-1], out=tie_groups[1:])
    keys = tie_groups << 32 | order
    keys.sort()
    return keys & 0xFFFFFFFF


def by_probability(blocks: Iterable[Block]) -> Iterator[Block]:
    """Rows that outgrow memory go to sorted temporary files, which are then merged."""
    with ExitStack() as files:
        runs: list[_Run] = []
        held: list[Block] = []
        size = 0
        for block in blocks:
            if size > MEMORY_BYTES:
                runs.append(_Run(_sorted(held), files, 0))
                size = 0
                # Merging runs of like size keeps both the open files and the passes few.
                while len(runs) >= MOST_RUNS and runs[-MOST_RUNS].level == runs[-1].level:
                    merged = merge([run.read() for run in runs[-MOST_RUNS:]])
                    runs[-MOST_RUNS:] = [_Run(merged, files, runs[-1].level + 1)]
            held.append(block)
            size += sum(array.nbytes for array in _arrays(block))
        if runs:
            runs.append(_Run(_sorted(held), files, 0))
            yield from merge([run.read() for run in runs])
        else:
            yield from _sorted(held)


def merge(tables: list[Iterator[Block]]) -> Iterator[Block]:
    """Merge sorted tables. Among equals, the earlier table's rows come first."""
    heads = [next(table) for table in tables]
    unfinished = list(range(len(tables)))
    while True:
        for number in list(unfinished):
            while row_count(heads[number]) < RUN_BLOCK_ROWS:
                if (block := next(tables[number], None)) is None:
                    unfinished.remove(number)
                    break
                heads[number] = join([compact(heads[number]), block])
        if not unfinished:
            yield from _sorted(heads)
            return
        # No row still unread can come before the last row in hand of the `limiting` table.
        limiting = max(unfinished, key=lambda number: numbers(heads[number], "probability")[-1])
        bound = numbers(heads[limiting], "probability")[-1]
        ready = []
        for number, head in enumerate(heads):
            probabilities = numbers(head, "probability")
            is_ready = probabilities >= bound if number <= limiting else probabilities > bound
            count = np.count_nonzero(is_ready)
            ready.append(take(head, slice(count)))
            heads[number] = take(head, slice(count, None))
        yield from _sorted(ready)


def _sorted(blocks: list[Block]) -> Iterator[Block]:
    """Empties `blocks`, to free their memory."""
    whole = join(blocks)
    blocks.clear()
    return in_order(whole, most_probable_first(numbers(whole, "probability")))


def _arrays(block: Block) -> Iterator[np.ndarray]:
    for column in block.values():
        yield from column if isinstance(column, Strings) else [column]


class _Run:
    """A sorted table in a file with no name, which the system removes however we end."""

    def __init__(self, blocks: Iterable[Block], files: ExitStack, level: int) -> None:
        self.level = level
        self._layouts: list[list[tuple[np.dtype, int]]] = []
        try:
            self._file: IO[bytes] = files.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
            for block in blocks:
                self._is_text = {name: isinstance(c, Strings) for name, c in block.items()}
                for start in range(0, max(row_count(block), 1), RUN_BLOCK_ROWS):
                    self._write(compact(take(block, slice(start, start + RUN_BLOCK_ROWS))))
        except OSError as error:
            raise CharchunkError(
                f"{tempfile.gettempdir()}: cannot keep rows here for sorting: {error.strerror}. "
                "Set TMPDIR to a folder with more room, or use --order text"
            ) from error

    def _write(self, block: Block) -> None:
        arrays = [_narrowed(array) for array in _arrays(block)]
        self._layouts.append([(array.dtype, len(array)) for array in arrays])
        data = memoryview(b"".join([array.tobytes() for array in arrays]))
        while data:
            data = data[self._file.write(data) :]

    def read(self) -> Iterator[Block]:
        with self._file as file:
            file.seek(0)
            for layout in self._layouts:
                arrays = (np.fromfile(file, dtype, count) for dtype, count in layout)
                block: Block = {}
                for name, is_text in self._is_text.items():
                    first = next(arrays)
                    if is_text:
                        starts, ends = next(arrays).astype(np.int64), next(arrays).astype(np.int64)
                        block[name] = Strings(first.astype(np.uint32), starts, ends)
                    else:
                        block[name] = first if first.dtype.kind == "f" else first.astype(np.int64)
                yield block


def _narrowed(array: np.ndarray) -> np.ndarray:
    """Whole numbers, which here are never negative, in as few bytes as hold them."""
    if array.dtype.kind == "f":
        return array
    return array.astype(np.min_scalar_type(array.max(initial=0)))
