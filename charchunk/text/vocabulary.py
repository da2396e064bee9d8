"""Numbering distinct strings, so that each is scored once however often it occurs."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.text.strings import Codes, Indices, Strings

ABSENT = -1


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
        _number(strings, self._slots, self._codes, self._bounds, self.size, False, numbers)
        return numbers

    def add(self, strings: Strings) -> Indices:
        """The number of each string, giving new ones the next numbers."""
        numbers = np.empty(strings.size, np.int64)
        done = 0
        while True:
            rest = strings.take(slice(done, None))
            added, self.size = _number(
                rest, self._slots, self._codes, self._bounds, self.size, True, numbers[done:]
            )
            done += added
            if done == strings.size:
                return numbers
            known = self.strings
            needed = self.characters + int(strings.ends[done] - strings.starts[done])
            self._allocate(max(2 * self.size + 1, len(self._bounds) - 1), 2 * needed)
            self.add(known)

    def _allocate(self, capacity: int, characters: int) -> None:
        self.size = 0
        self._slots = np.full(2 << capacity.bit_length(), ABSENT, np.int32)
        self._codes = np.empty(characters, np.uint32)
        self._bounds = np.zeros(capacity + 1, np.int64)


@njit(cache=True, nogil=True)
def _number(
    strings: Strings,
    slots: NDArray[np.int32],
    known_codes: Codes,
    known_bounds: Indices,
    size: int,
    add: bool,
    numbers: Indices,
) -> tuple[int, int]:
    """Fill `numbers` until the table is full. Returns how many were filled, and its size."""
    codes, starts, ends = strings
    mask = len(slots) - 1
    for index in range(len(starts)):
        start = starts[index]
        length = ends[index] - start
        digest = 0
        for offset in range(length):
            digest = (digest + codes[start + offset] + 1) * 0x2545F4914F6CDD1D
        slot = (digest >> 32) & mask
        while slots[slot] != ABSENT:
            known_start = known_bounds[slots[slot]]
            if known_bounds[slots[slot] + 1] - known_start == length:
                offset = 0
                while (
                    offset < length and known_codes[known_start + offset] == codes[start + offset]
                ):
                    offset += 1
                if offset == length:
                    break
            slot = (slot + 1) & mask
        if add and slots[slot] == ABSENT:
            used = known_bounds[size]
            if size + 1 == len(known_bounds) or used + length > len(known_codes):
                return index, size
            for offset in range(length):
                known_codes[used + offset] = codes[start + offset]
            slots[slot] = size
            size += 1
            known_bounds[size] = used + length
        numbers[index] = slots[slot]
    return len(starts), size
