"""Numbering distinct strings, so that each is scored once however often it occurs."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.text.strings import Codes, Indices, Strings

ABSENT = -1
# A string of up to nine ASCII characters is its own key, seven bits each, so that finding it takes
# no comparing of characters. Any other string's key is a hash, and negative.
_SHORT = 9
_SPREAD = 0x2545F4914F6CDD1D
_SIGN = -(1 << 63)


class Vocabulary:
    """A growing hash table that numbers strings in order of first appearance."""

    size: int
    _slots: NDArray[np.int32]
    _codes: Codes
    _bounds: Indices

    def __init__(self, capacity: int = 1 << 13) -> None:
        self._allocate(capacity, 8 * capacity)

    @property
    def strings(self) -> Strings:
        return Strings(self._codes, self._bounds[: self.size], self._bounds[1 : self.size + 1])

    @property
    def characters(self) -> int:
        return int(self._bounds[self.size])

    def find(self, strings: Strings) -> Indices:
        """The number of each string, or ABSENT."""
        numbers = np.empty(strings.size, np.int64)
        _number(strings, self._table, self.size, False, numbers)
        return numbers

    def add(self, strings: Strings) -> Indices:
        """The number of each string, giving new ones the next numbers."""
        numbers = np.empty(strings.size, np.int64)
        done = 0
        while True:
            rest = strings.take(slice(done, None))
            added, self.size = _number(rest, self._table, self.size, True, numbers[done:])
            done += added
            if done == strings.size:
                return numbers
            known = self.strings
            needed = self.characters + int(strings.ends[done] - strings.starts[done])
            self._allocate(max(2 * self.size + 1, len(self._bounds) - 1), 2 * needed)
            self.add(known)

    def _allocate(self, capacity: int, characters: int) -> None:
        self.size = 0
        self._codes = np.empty(characters, np.uint32)
        self._bounds = np.zeros(capacity + 1, np.int64)
        slots = np.full(2 << capacity.bit_length(), ABSENT, np.int32)
        self._table = slots, np.empty(capacity, np.int64), self._codes, self._bounds


@njit(cache=True, nogil=True)
def _number(
    strings: Strings,
    table: tuple[NDArray[np.int32], Indices, Codes, Indices],
    size: int,
    add: bool,
    numbers: Indices,
) -> tuple[int, int]:
    """Fill `numbers` until the table is full. Returns how many were filled, and its size."""
    codes, starts, ends = strings
    slots, keys, known_codes, known_bounds = table
    mask = np.uint64(len(slots) - 1)
    for index in range(len(starts)):
        start, length = starts[index], ends[index] - starts[index]
        key = widest = 0
        for position in range(start, start + length):
            code = int(np.int64(codes[np.uint64(position)])) + 1
            key, widest = key << 7 | code, widest | code
        if length > _SHORT or widest >= 128:
            for position in range(start, start + length):
                key = (key + codes[np.uint64(position)]) * _SPREAD
            key |= _SIGN
        slot = np.uint64((key ^ key >> 29) * _SPREAD >> 32) & mask
        while slots[slot] != ABSENT:
            number = slots[slot]
            if keys[np.uint32(number)] == key:
                if key >= 0:
                    break
                known, offset = known_bounds[number], 0
                if known_bounds[number + 1] - known == length:
                    while offset < length and known_codes[known + offset] == codes[start + offset]:
                        offset += 1
                    if offset == length:
                        break
            slot = (slot + np.uint64(1)) & mask
        if add and slots[slot] == ABSENT:
            used = known_bounds[size]
            if size == len(keys) or used + length > len(known_codes):
                return index, size
            for offset in range(length):
                known_codes[used + offset] = codes[start + offset]
            slots[slot], keys[size], known_bounds[size + 1] = size, key, used + length
            size += 1
        numbers[index] = slots[slot]
    return len(starts), size
