"""Many strings held as slices of one array, so that kernels can read them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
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

    @property
    def size(self) -> int:
        return len(self.starts)

    def take(self, which: NDArray[Any] | slice) -> "Strings":
        return Strings(self.codes, self.starts[which], self.ends[which])

    def tolist(self) -> list[str]:
        slices = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [to_text(self.codes[start:end]) for start, end in slices]
