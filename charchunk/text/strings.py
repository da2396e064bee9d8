"""Many strings held as slices of one array, so that kernels can read them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

Codes = NDArray[np.uint32]
Indices = NDArray[np.int64]


def to_codes(text: str) -> Codes:
    # Writable like every other array, or Numba would compile each kernel a second time.
    return np.frombuffer(bytearray(text, "utf-32-le", "surrogatepass"), np.uint32)


def to_text(codes: Codes) -> str:
    return codes.tobytes().decode("utf-32-le", "surrogatepass")


def bounds_of(lengths: Sequence[int] | NDArray[np.integer[Any]]) -> Indices:
    """Where each of several pieces begins when they are laid end to end, then their total."""
    bounds = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=bounds[1:])
    return bounds


class Strings(NamedTuple):
    """String `i` is `codes[starts[i]:ends[i]]`. Slices may overlap and come in any order."""

    codes: Codes
    starts: Indices
    ends: Indices

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Strings":
        bounds = bounds_of([len(text) for text in texts])
        return cls(to_codes("".join(texts)), bounds[:-1], bounds[1:])

    @classmethod
    def join(cls, parts: Sequence["Strings"]) -> "Strings":
        shifts = bounds_of([len(part.codes) for part in parts])
        return cls(
            np.concatenate([part.codes for part in parts]),
            np.concatenate([part.starts + shifts[i] for i, part in enumerate(parts)]),
            np.concatenate([part.ends + shifts[i] for i, part in enumerate(parts)]),
        )

    @property
    def size(self) -> int:
        return len(self.starts)

    def take(self, which: NDArray[Any] | slice) -> "Strings":
        return Strings(self.codes, self.starts[which], self.ends[which])

    def packed(self) -> "Strings":
        """A copy with the strings end to end, in order."""
        bounds = bounds_of(self.ends - self.starts)
        codes = np.empty(bounds[-1], np.uint32)
        _pack(self, codes)
        return Strings(codes, bounds[:-1], bounds[1:])

    def compact(self) -> "Strings":
        """The packed copy if it is smaller, which it is not when many slices overlap."""
        return self.packed() if np.sum(self.ends - self.starts) < len(self.codes) else self

    def tolist(self) -> list[str]:
        codes, starts, ends = self.compact()
        text = to_text(codes)
        return [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]


@njit(cache=True, nogil=True)
def _pack(strings: Strings, packed: Codes) -> None:
    codes, starts, ends = strings
    size = 0
    for index in range(len(starts)):
        for position in range(starts[index], ends[index]):
            packed[size] = codes[position]
            size += 1
