"""Learning the sparse features' vectors: dropout, and AdaGrad on the rows that a batch touches."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.models.crf.features import Features, FeatureTable, feature_hashes
from charchunk.models.crf.inputs import Singles
from charchunk.text.strings import Indices
from charchunk.text.tokens import Tokens

_LEAST_ARTICLES = 2


def common_features(tokens: Tokens, articles: Indices) -> tuple[FeatureTable, Indices]:
    """The features found in several articles, and in how many. `articles` has each token's."""
    from scipy.sparse import csr_array

    hashes = feature_hashes(tokens.spellings)
    distinct, numbers = np.unique(hashes.values, return_inverse=True)
    has_feature = csr_array((np.ones(len(numbers), np.float32), numbers, hashes.bounds))
    has_spelling = csr_array((np.ones(tokens.size, np.float32), (articles, tokens.spelling)))
    counts = np.bincount((has_spelling @ has_feature).indices, minlength=len(distinct))
    is_common = counts >= min(_LEAST_ARTICLES, counts.max())
    return FeatureTable(distinct[is_common]), counts[is_common]


class Embeddings:
    """Feature f takes part in a token's sum with probability `presence[f]`."""

    def __init__(self, features: Features, presence: Singles, width: int) -> None:
        self._features, self._presence = features, presence
        self._thresholds = np.rint(presence * 255).astype(np.uint8)
        self._vectors = np.zeros((len(presence), width), np.float32)
        self._squares = np.ones(len(presence), np.float32)
        self._slots = np.full(len(presence), -1, np.int32)

    def expected(self) -> Singles:
        """The vectors to use once nothing is dropped."""
        return self._vectors * self._presence[:, None]

    def sample(self, spelling: Indices, random: np.random.Generator) -> tuple[Singles, Features]:
        """Each token's sum, and the features that went into it."""
        bounds = self._features.bounds
        room = int(np.sum(bounds[spelling + 1] - bounds[spelling]))
        draws = np.frombuffer(random.bytes(room), np.uint8)
        kept = Features(np.empty(room, np.uint32), np.zeros(len(spelling) + 1, np.int64))
        sums = np.zeros((len(spelling), self._vectors.shape[1]), np.float32)
        _sample(self._features, spelling, self._thresholds, draws, self._vectors, kept, sums)
        return sums, kept

    def step(self, kept: Features, by_sum: Singles, rate: float) -> None:
        touched = np.empty(kept.bounds[-1], np.int64)
        totals = np.empty((len(touched), by_sum.shape[1]), np.float32)
        _step(kept, by_sum, rate, self._slots, touched, totals, self._squares, self._vectors)


@njit(cache=True, nogil=True)
def _sample(
    features: Features,
    spelling: Indices,
    thresholds: NDArray[np.uint8],
    draws: NDArray[np.uint8],
    vectors: Singles,
    kept: Features,
    sums: Singles,
) -> None:
    numbers, bounds = features
    kept_numbers, kept_bounds = kept
    drawn = size = 0
    for token in range(len(spelling)):
        for entry in range(bounds[spelling[token]], bounds[spelling[token] + 1]):
            kept_numbers[size] = numbers[entry]
            size += draws[drawn] < thresholds[numbers[entry]]
            drawn += 1
        kept_bounds[token + 1] = size
        for entry in range(kept_bounds[token], size):
            feature = kept_numbers[entry]
            for unit in range(sums.shape[1]):
                sums[token, unit] += vectors[feature, unit]


@njit(cache=True, nogil=True, fastmath={"contract", "reassoc"})
def _step(
    kept: Features,
    by_sum: Singles,
    rate: float,
    slots: NDArray[np.int32],
    touched: Indices,
    totals: Singles,
    squares: Singles,
    vectors: Singles,
) -> None:
    """`slots[f]` is feature f's row in `totals` while they are summed, and otherwise -1."""
    numbers, bounds = kept
    width, size = by_sum.shape[1], 0
    for token in range(len(by_sum)):
        for entry in range(bounds[token], bounds[token + 1]):
            feature = numbers[entry]
            if slots[feature] < 0:
                slots[feature], touched[size] = size, feature
                totals[size] = 0
                size += 1
            slot = slots[feature]
            for unit in range(width):
                totals[slot, unit] += by_sum[token, unit]
    for slot in range(size):
        feature = touched[slot]
        slots[feature] = -1
        square = np.float32(0)
        for unit in range(width):
            square += totals[slot, unit] * totals[slot, unit]
        squares[feature] += square / width
        scale = np.float32(rate / np.sqrt(squares[feature]))
        for unit in range(width):
            vectors[feature, unit] -= scale * totals[slot, unit]
