"""Sorting any number of rows by probability in bounded memory. Ties keep their order."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain

import numpy as np

from charchunk.errors import CharchunkError
from charchunk.lattice.lattice import Floats, Indices
from charchunk.parallel import ordered_map
from charchunk.ranking.packing import Packed, Packer
from charchunk.table import BLOCK_ROWS, Block
from charchunk.text.strings import bounds_of

MEMORY_BYTES = 320 << 20
MEMORY_ROWS = 9_000_000
RUN_BLOCK_ROWS = 1 << 14
MOST_RUNS = 32


def most_probable_first(probabilities: Floats) -> Indices:
    """A stable argsort, several times faster than NumPy's, which vectorises only plain sorts."""
    keys, mask = _nearly_sorted(probabilities)
    return _mended(keys & mask, probabilities)


def _nearly_sorted(probabilities: Floats) -> tuple[Indices, int]:
    """Positive doubles order like their bits. Each row's number takes the place of the lowest."""
    mask = (1 << len(probabilities).bit_length()) - 1
    keys: Indices = probabilities.view(np.int64) | mask
    np.invert(keys, out=keys)
    keys |= np.arange(len(keys), dtype=np.uint32)
    keys.sort()
    return keys, mask


def _mended(order: Indices, probabilities: Floats) -> Indices:
    """Settle what the lowest bits would have decided. On nearly sorted rows this is quick."""
    return order[np.argsort(-probabilities[order], kind="stable")]


def by_probability(blocks: Iterable[Block], jobs: int | None = 1) -> Iterator[Block]:
    blocks = iter(blocks)
    first = next(blocks)
    packer = Packer(first)
    packed = ordered_map(packer.pack, chain([first], blocks), jobs)
    yield from ordered_map(packer.unpack, _sort(packed, jobs), jobs)


def _sort(parts: Iterable[Packed], jobs: int | None) -> Iterator[Packed]:
    """Rows that outgrow memory go to sorted temporary files, which are then merged."""
    with ExitStack() as files:
        runs: list[_Run] = []
        held = _Held()
        for part in parts:
            if not held.add(part):
                runs.append(_Run(held.drain(RUN_BLOCK_ROWS, jobs), 0, files, jobs))
                if not held.add(part):
                    runs.append(_Run(_sorted(part, RUN_BLOCK_ROWS), 0, files, jobs))
            # Merging runs of like size keeps both the open files and the passes few.
            while len(runs) >= MOST_RUNS and runs[-MOST_RUNS].level == runs[-1].level:
                merged = _merge([run.read() for run in runs[-MOST_RUNS:]], RUN_BLOCK_ROWS, jobs)
                runs[-MOST_RUNS:] = [_Run(merged, runs[-1].level + 1, files, jobs)]
        if runs:
            last = map(Packed.gathered, held.drain(RUN_BLOCK_ROWS, 1))
            yield from _merge([*(run.read() for run in runs), last], BLOCK_ROWS, jobs)
        else:
            yield from held.drain(BLOCK_ROWS, jobs)


def _sorted(rows: Packed, size: int, jobs: int | None = 1) -> Iterator[Packed]:
    """About `size` rows at a time. Only one plain sort is done before the threads take over."""
    keys, mask = _nearly_sorted(rows.keys)
    # Rows that differ only in their lowest bits must be mended together.
    cuts = np.unique(np.searchsorted(keys, keys[size::size] & ~mask))

    def finish(stretch: Indices) -> Packed:
        return rows.take(_mended(stretch & mask, rows.keys))

    for part in ordered_map(finish, np.split(keys, cuts), jobs):
        for start in range(0, max(len(part.keys), 1), 2 * size):
            yield part.take(slice(start, start + 2 * size))


def _merge(tables: list[Iterator[Packed]], size: int, jobs: int | None) -> Iterator[Packed]:
    """Merge sorted tables whose rows lie end to end. Among equals, an earlier table goes first."""
    rounds = ordered_map(lambda parts: list(_sorted(_joined(parts), size)), _rounds(tables), jobs)
    return chain.from_iterable(rounds)


def _rounds(tables: list[Iterator[Packed]]) -> Iterator[list[Packed]]:
    """A slice of each table at a time, such that all of one round comes before all of the next."""
    heads = [next(table) for table in tables]
    unfinished = list(range(len(tables)))
    while True:
        for number in list(unfinished):
            while len(heads[number].keys) < RUN_BLOCK_ROWS:
                if (more := next(tables[number], None)) is None:
                    unfinished.remove(number)
                    break
                heads[number] = _joined([heads[number], more])
        if not unfinished:
            yield heads
            return
        # No row still unread can come before the last row in hand of the `limiting` table.
        limiting = max(unfinished, key=lambda number: heads[number].keys[-1])
        bound, ready = heads[limiting].keys[-1], []
        for number, head in enumerate(heads):
            count = np.count_nonzero(
                head.keys >= bound if number <= limiting else head.keys > bound
            )
            ready.append(head.take(slice(count)))
            heads[number] = head.take(slice(count, None))
        yield ready


def _joined(parts: list[Packed]) -> Packed:
    keys = np.concatenate([part.keys for part in parts])
    used = [p.data[p.starts[0] : p.ends[-1]] if len(p.keys) else p.data[:0] for p in parts]
    bounds = bounds_of(np.concatenate([part.ends - part.starts for part in parts]))
    return Packed(keys, np.concatenate(used), bounds[:-1], bounds[1:])


class _Held:
    """The rows in memory. The system lends that memory only as it is written."""

    def __init__(self) -> None:
        self._keys, self._bounds = np.empty(MEMORY_ROWS), np.zeros(MEMORY_ROWS + 1, np.int64)
        self._data = np.empty(MEMORY_BYTES, np.uint8)
        self._size = 0

    def add(self, rows: Packed) -> bool:
        """Whether they fitted."""
        size, used = self._size + len(rows.keys), self._bounds[self._size]
        if size > MEMORY_ROWS or used + len(rows.data) > MEMORY_BYTES:
            return False
        self._keys[self._size : size] = rows.keys
        self._bounds[self._size + 1 : size + 1] = rows.ends + used
        self._data[used : used + len(rows.data)] = rows.data
        self._size = size
        return True

    def drain(self, block_rows: int, jobs: int | None) -> Iterator[Packed]:
        """The rows in order. They must be used before more are added."""
        size, self._size = self._size, 0
        rows = Packed(
            self._keys[:size], self._data, self._bounds[:size], self._bounds[1 : size + 1]
        )
        return _sorted(rows, block_rows, jobs)


class _Run:
    """A sorted table in a file with no name, which the system removes however we end."""

    def __init__(
        self, parts: Iterable[Packed], level: int, files: ExitStack, jobs: int | None
    ) -> None:
        self.level = level
        self._sizes: list[int] = []
        with _explaining_failure():
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            files.callback(self._close)
            for keys, data, starts, ends in ordered_map(Packed.gathered, parts, jobs):
                self._sizes.append(len(keys))
                for array in (keys, (ends - starts).astype(np.uint32), data):
                    self._file.write(array.data)
            self._file.seek(0)

    def read(self) -> Iterator[Packed]:
        for size in self._sizes:
            keys = self._array(size, np.float64)
            bounds = bounds_of(self._array(size, np.uint32))
            yield Packed(keys, self._array(bounds[-1], np.uint8), bounds[:-1], bounds[1:])
        self._close()

    def _array(self, count: int, dtype: type[np.generic]) -> np.ndarray:
        array = np.empty(count, dtype)
        with _explaining_failure():
            if self._file.readinto(array.data) != array.nbytes:
                raise OSError(0, "a temporary file was cut short")
        return array

    def _close(self) -> None:
        # After a failed write, closing would try that write again.
        with suppress(OSError):
            self._file.close()


@contextmanager
def _explaining_failure() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CharchunkError(
            f"{tempfile.gettempdir()}: cannot keep rows here for sorting: {error.strerror}. "
            "Set TMPDIR to a folder with more room, or use --order text"
        ) from error
