"""Each row of a block as a short string of bytes, and back.

Sorting moves rows to random places. A row spread over a dozen columns costs a dozen trips to
memory, and about 130 bytes; packed, it costs one trip and about 35. Every number and code point
is written in groups of seven bits, lowest first, and a text as its length and then its code points.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.lattice.lattice import Floats, Indices
from charchunk.table import Block, numbers, row_count, strings
from charchunk.text.strings import Codes, Strings, bounds_of

Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]

KEY = "probability"
_NUMBER_BYTES, _CODE_BYTES = 10, 3
_LOW_BITS, _MORE, _SHIFT = np.uint64(0x7F), np.uint64(0x80), np.uint64(7)


class Packed(NamedTuple):
    """Row i has probability `keys[i]`, and the rest of it is `data[starts[i]:ends[i]]`."""

    keys: Floats
    data: Bytes
    starts: Indices
    ends: Indices

    def take(self, which: Indices | slice) -> "Packed":
        return Packed(self.keys[which], self.data, self.starts[which], self.ends[which])

    def gathered(self) -> "Packed":
        """A copy with the rows end to end, in order."""
        bounds = bounds_of(self.ends - self.starts)
        data = np.empty(bounds[-1], np.uint8)
        _gather(self.data, self.starts, self.ends, data)
        return Packed(self.keys, data, bounds[:-1], bounds[1:])


class Packer:
    """For blocks with the same columns as `example`."""

    def __init__(self, example: Block) -> None:
        self._names = list(example)
        self._texts = [name for name in example if isinstance(example[name], Strings)]
        self._numbers = {
            name: np.float64 if numbers(example, name).dtype.kind == "f" else np.int64
            for name in example
            if name != KEY and name not in self._texts
        }

    def pack(self, block: Block) -> Packed:
        size = row_count(block)
        words = np.empty((len(self._numbers), size), np.uint64)
        for row, (name, dtype) in zip(words, self._numbers.items(), strict=True):
            row.view(dtype)[:] = numbers(block, name)
        codes, starts, ends = Strings.join(
            [Strings.of([]), *(strings(block, n) for n in self._texts)]
        )
        room = _NUMBER_BYTES * size * len(block) + _CODE_BYTES * int(np.sum(ends - starts))
        data, bounds = np.empty(room, np.uint8), np.zeros(size + 1, np.int64)
        shape = len(self._texts), size
        _pack(words, codes, starts.reshape(shape), ends.reshape(shape), data, bounds)
        return Packed(numbers(block, KEY), data[: bounds[-1]], bounds[:-1], bounds[1:])

    def unpack(self, rows: Packed) -> Block:
        # Fetching all the rows first lets their trips to memory overlap.
        keys, data, _, _ = rows.gathered()
        words = np.empty((len(self._numbers), len(keys)), np.uint64)
        codes = np.empty(len(data), np.uint32)
        starts, ends = np.empty((2, len(self._texts), len(keys)), np.int64)
        used = _unpack(data, words, codes, starts, ends)
        columns: Block = {KEY: keys}
        for row, (name, dtype) in zip(words, self._numbers.items(), strict=True):
            columns[name] = row.view(dtype)
        for number, name in enumerate(self._texts):
            columns[name] = Strings(codes[:used], starts[number], ends[number])
        return {name: columns[name] for name in self._names}


@njit(inline="always")
def _put(data: Bytes, at: int, value: np.uint64) -> int:
    while value >= _MORE:
        data[np.uint64(at)] = value & _LOW_BITS | _MORE
        at, value = at + 1, value >> _SHIFT
    data[np.uint64(at)] = value
    return at + 1


@njit(inline="always")
def _get(data: Bytes, at: int) -> tuple[np.uint64, int]:
    value = shift = np.uint64(0)
    while data[np.uint64(at)] >= _MORE:
        value |= (data[np.uint64(at)] & _LOW_BITS) << shift
        at, shift = at + 1, shift + _SHIFT
    return value | np.uint64(data[np.uint64(at)]) << shift, at + 1


@njit(cache=True, nogil=True)
def _pack(
    words: Words, codes: Codes, starts: Indices, ends: Indices, data: Bytes, bounds: Indices
) -> None:
    at = 0
    for row in range(len(bounds) - 1):
        for column in range(len(words)):
            at = _put(data, at, words[column, row])
        for column in range(len(starts)):
            at = _put(data, at, np.uint64(ends[column, row] - starts[column, row]))
            for position in range(starts[column, row], ends[column, row]):
                at = _put(data, at, np.uint64(codes[np.uint64(position)]))
        bounds[row + 1] = at


@njit(cache=True, nogil=True)
def _unpack(data: Bytes, words: Words, codes: Codes, starts: Indices, ends: Indices) -> int:
    at = used = 0
    for row in range(words.shape[1]):
        for column in range(len(words)):
            words[column, row], at = _get(data, at)
        for column in range(len(starts)):
            length, at = _get(data, at)
            starts[column, row] = used
            for _ in range(length):
                codes[np.uint64(used)], at = _get(data, at)
                used += 1
            ends[column, row] = used
    return used


@njit(cache=True, nogil=True)
def _gather(source: Bytes, starts: Indices, ends: Indices, target: Bytes) -> None:
    # Touch each row's first byte in a loop too short to stall; the copy then finds it in cache.
    at = 0
    for low in range(0, len(starts), 256):
        high, ahead = min(low + 256, len(starts)), at
        for row in range(low, high):
            if ends[row] > starts[row]:
                target[ahead] = source[starts[row]] | source[ends[row] - 1]
            ahead += ends[row] - starts[row]
        for row in range(low, high):
            start, size = np.uint64(starts[row]), np.uint64(ends[row] - starts[row])
            for offset in range(size):
                target[np.uint64(at) + offset] = source[start + offset]
            at += ends[row] - starts[row]
