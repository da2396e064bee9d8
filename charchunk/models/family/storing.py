"""Word lists and counts in a model file."""

from collections.abc import Sequence

import numpy as np

from charchunk.lattice.lattice import Floats
from charchunk.models.model import Arrays
from charchunk.models.stored import checked
from charchunk.text.strings import Strings, bounds_of

_LAST_CODE_POINT = 0x10FFFF


def word_arrays(name: str, words: Sequence[str]) -> Arrays:
    codes, starts, ends = Strings.of(words)
    return {f"{name}.codes": codes.astype(np.int64), f"{name}.lengths": ends - starts}


def stored_words(name: str, arrays: Arrays) -> list[str]:
    codes = checked(arrays, f"{name}.codes", np.int64, None)
    lengths = checked(arrays, f"{name}.lengths", np.int64, None)
    bounds = bounds_of(lengths)
    if not (
        np.all((codes >= 0) & (codes <= _LAST_CODE_POINT))
        and np.all((lengths >= 0) & (lengths <= len(codes)))
        and bounds[-1] == len(codes)
    ):
        raise ValueError(f"{name} is not a list of words")
    words = Strings(codes.astype(np.uint32), bounds[:-1], bounds[1:]).tolist()
    if len(set(words)) < len(words):
        raise ValueError(f"{name} lists a word twice")
    return words


def stored_counts(name: str, arrays: Arrays, *shape: int | None) -> Floats:
    counts = checked(arrays, name, np.float64, *shape)
    if not (np.all((counts >= 0) & (counts < 1e15)) and counts.sum() >= 0.5):
        raise ValueError(f"{name} does not hold counts")
    return counts
