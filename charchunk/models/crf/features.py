"""The sparse features of a spelling, each known by a 32-bit hash.

Model files hold these hashes, so a change here needs a new method name or format version.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.text.strings import Codes, Indices, Strings

# Features of the whole word come first. The n-grams follow.
_WORD, _LOWER, _ZEROED, _LETTERS, _SHAPE, _SHORT_SHAPE, _LENGTH, _NGRAM = range(8)
_LONGEST_NGRAM = 4
_LONGEST_AFFIX = 6
# A longer token is known by its two ends.
_LONGEST_WORD = 40
_EDGE = 1
_BUCKET_SHIFT = 15
_ZERO, _NINE, _UPPER_A, _UPPER_Z, _LOWER_A, _LOWER_Z = map(ord, "09AZaz")


class Features(NamedTuple):
    """Spelling s has `values[bounds[s]:bounds[s + 1]]`."""

    values: NDArray[np.uint32]
    bounds: Indices


def feature_hashes(spellings: Strings) -> Features:
    lengths = np.minimum(spellings.ends - spellings.starts, _LONGEST_WORD)
    room = int(np.sum(_NGRAM + 2 * _LONGEST_AFFIX + _LONGEST_NGRAM * (lengths + 2)))
    features = Features(np.empty(room, np.uint32), np.zeros(spellings.size + 1, np.int64))
    _hash_features(spellings, features, np.empty((_LENGTH, _LONGEST_WORD + 2), np.uint32))
    return Features(features.values[: features.bounds[-1]], features.bounds)


@njit(cache=True, nogil=True)
def _hash(kind: int, codes: Codes, start: int, end: int) -> int:
    digest = kind + 1
    for position in range(start, end):
        digest = (digest ^ (digest >> 29)) * 0x2545F4914F6CDD1D + codes[position]
    return ((digest ^ (digest >> 29)) * 0x2545F4914F6CDD1D >> 32) & 0xFFFFFFFF


@njit(cache=True, nogil=True)
def _hash_features(spellings: Strings, features: Features, forms: Codes) -> None:
    """`forms` is room for the word as written, in lower case, and so on, between two edges."""
    codes, starts, ends = spellings
    values, bounds = features
    size = 0
    forms[:, 0] = _EDGE
    for spelling in range(len(starts)):
        length = min(ends[spelling] - starts[spelling], _LONGEST_WORD)
        zeroed = letters = short = 0
        for i in range(length):
            code = codes[starts[spelling] + i if 2 * i < length else ends[spelling] - length + i]
            lower = shape = code
            if _UPPER_A <= code <= _UPPER_Z:
                lower, shape = code + _LOWER_A - _UPPER_A, _UPPER_A
            elif _LOWER_A <= code <= _LOWER_Z or code > 127:
                shape = _LOWER_A
            elif _ZERO <= code <= _NINE:
                shape = _ZERO
            forms[_WORD, i + 1], forms[_LOWER, i + 1], forms[_SHAPE, i + 1] = code, lower, shape
            if shape != _ZERO:
                letters += 1
                forms[_LETTERS, letters] = lower
            if shape != _ZERO or forms[_ZEROED, zeroed] != _ZERO:
                zeroed += 1
                forms[_ZEROED, zeroed] = _ZERO if shape == _ZERO else code
            if shape != forms[_SHORT_SHAPE, short]:
                short += 1
                forms[_SHORT_SHAPE, short] = shape
        sizes = (length, length, zeroed, letters, min(length, 8), short)
        for kind in range(_LENGTH):
            values[size + kind] = _hash(kind, forms[kind], 1, sizes[kind] + 1)
        values[size + _LENGTH] = _hash(_LENGTH + 100 * min(length, 15), forms[0], 0, 0)
        size += _NGRAM
        forms[_LOWER, length + 1] = _EDGE
        # An n-gram that is the whole padded word would only repeat a feature from above.
        for order in range(2, min(_LONGEST_AFFIX, length + 1) + 1):
            step = 1 if order <= _LONGEST_NGRAM else length + 2 - order
            for start in range(0, length + 3 - order, step):
                values[size] = _hash(_NGRAM, forms[_LOWER], start, start + order)
                size += 1
        bounds[spelling + 1] = size


class FeatureTable:
    """Numbers the features that a model has weights for, in the order of their sorted `hashes`."""

    def __init__(self, hashes: NDArray[np.uint32]) -> None:
        if np.any(hashes[1:] <= hashes[:-1]):
            raise ValueError("the feature hashes are not sorted")
        self.hashes = hashes
        # Hashes are uniform, so their top bits say almost exactly where to look.
        buckets = np.bincount(hashes >> _BUCKET_SHIFT, minlength=1 << 32 - _BUCKET_SHIFT)
        self._buckets = (np.cumsum(buckets) - buckets).astype(np.uint32)

    def numbers(self, spellings: Strings) -> Features:
        """Each spelling's known features."""
        features = feature_hashes(spellings)
        _look_up(features, self.hashes, self._buckets)
        return Features(features.values[: features.bounds[-1]], features.bounds)


@njit(cache=True, nogil=True)
def _look_up(features: Features, hashes: NDArray[np.uint32], buckets: NDArray[np.uint32]) -> None:
    """Replace hashes by numbers in place, closing up over the unknown ones."""
    values, bounds = features
    size = start = 0
    for spelling in range(1, len(bounds)):
        for entry in range(start, bounds[spelling]):
            number = np.int64(buckets[values[entry] >> _BUCKET_SHIFT])
            while number < len(hashes) and hashes[number] < values[entry]:
                number += 1
            if number < len(hashes) and hashes[number] == values[entry]:
                values[size] = number
                size += 1
        start, bounds[spelling] = bounds[spelling], size
