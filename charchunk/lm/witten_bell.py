"""Querying character n-gram models with Witten-Bell interpolation."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.lm.counts import (
    BOUNDARY,
    ROOT,
    Floats,
    Indices,
    NgramCounts,
    PackedStrings,
    count_ngrams,
)

MAX_ORDER = 32
# A node's row: its symbol, and where its children, back-off weights and masses begin. Each of
# those ends where the next node's begin. One row keeps a step of the walk in one cache line.
_SYMBOL, _CHILDREN, _BACKOFFS, _MASSES = range(4)
_RESCALE_BELOW = 1e-150


@dataclass(frozen=True)
class NgramSettings:
    """A bounded model pads each string with boundaries, and sums to one over all strings.

    A process model does not, and sums to one over the strings of each length.
    """

    order: int
    theta: float
    alphabet: int = 256
    bounded: bool = True

    def __post_init__(self) -> None:
        if not (isinstance(self.order, int) and 1 <= self.order <= MAX_ORDER):
            raise ValueError(f"the n-gram order must be from 1 to {MAX_ORDER}, not {self.order}")
        if not 1e-15 <= self.theta <= 1e15:
            raise ValueError(f"theta must be a number from 1e-15 to 1e15, not {self.theta}")
        if not 1 <= self.alphabet <= BOUNDARY:
            raise ValueError(f"the alphabet must be from 1 to {BOUNDARY}, not {self.alphabet}")
        # The kernel pads a string by this many symbols.
        if not isinstance(self.bounded, bool):
            raise ValueError(f"bounded must be true or false, not {self.bounded}")


class _Entries(NamedTuple):
    """Entry j is `values[j]`, for model `models[j]`."""

    models: NDArray[np.uint32]
    values: Floats


class CharModels:
    """Several n-gram models in one trie, so that one walk scores a string under all of them.

    With h a context, h' that context less its oldest character, total(h) the count of its
    one-character extensions and distinct(h) their number,

        p(c | h) = (count(hc) + θ · distinct(h) · p(c | h')) / (total(h) + θ · distinct(h))

    A context never seen passes p(c | h') through. Below the empty context lies the uniform
    distribution over the alphabet, and over the boundary too in a bounded model.
    """

    def __init__(self, counts: NgramCounts, size: int, settings: NgramSettings) -> None:
        if counts.models.max(initial=0) >= size:
            raise ValueError(f"the n-gram counts are for more than {size} models")
        characters = np.count_nonzero(counts.symbols[counts.parents == ROOT] != BOUNDARY)
        if characters > settings.alphabet:
            raise ValueError(
                f"the text has {characters} different characters, "
                f"so the alphabet must be at least that, not {settings.alphabet}"
            )
        self.counts = counts
        self.size = size
        self.settings = settings

        def bounds(nodes: Indices) -> Indices:
            return np.cumsum(np.bincount(nodes + 1, minlength=len(counts.parents) + 2))

        contexts, context_of = np.unique(
            counts.parents[counts.nodes - 1] * size + counts.models, return_inverse=True
        )
        reserved = settings.theta * np.bincount(context_of)
        denominators = np.bincount(context_of, counts.counts) + reserved
        self._nodes = np.zeros((len(counts.parents) + 2, 4), np.uint32)
        self._nodes[1:-1, _SYMBOL] = counts.symbols
        self._nodes[:, _CHILDREN] = bounds(counts.parents) + 1
        self._nodes[:, _BACKOFFS] = bounds(contexts // size)
        self._nodes[:, _MASSES] = bounds(counts.nodes)
        self._backoffs = _Entries((contexts % size).astype(np.uint32), reserved / denominators)
        self._masses = _Entries(
            counts.models.astype(np.uint32), counts.counts / denominators[context_of]
        )

    @classmethod
    def train(
        cls,
        strings: PackedStrings,
        models: Indices,
        weights: Floats,
        size: int,
        settings: NgramSettings,
    ) -> Self:
        """Estimate `size` models; string i counts `weights[i]` times for `models[i]`."""
        counts = count_ngrams(strings, models, weights, settings.order, settings.bounded)
        return cls(counts, size, settings)

    def log_probabilities(self, strings: PackedStrings) -> Floats:
        """The natural log of each string's probability: (strings, models)."""
        codes, starts, ends = strings
        result = np.zeros((len(starts), self.size))
        order, bounded = self.settings.order, self.settings.bounded
        uniform = 1 / (self.settings.alphabet + bounded)
        trie = self._nodes, self._backoffs, self._masses
        _score((codes, starts, ends), trie, order, bounded, uniform, result)
        return result


@njit(cache=True, nogil=True)
def _score(
    strings: PackedStrings,
    trie: tuple[NDArray[np.uint32], _Entries, _Entries],
    order: int,
    bounded: bool,
    uniform: float,
    result: Floats,
) -> None:
    codes, starts, ends = strings
    nodes, (backoff_models, backoff_values), (mass_models, mass_values) = trie
    size, one = result.shape[1], np.uint64(1)
    conditional, product = np.empty(size), np.empty(size)
    # contexts[k] is the node of the last k symbols, for each k up to `known`.
    contexts, extended = np.zeros(order + 1, np.uint64), np.zeros(order + 1, np.uint64)
    for string in range(len(starts)):
        start, end = starts[string], ends[string]
        known = 0
        for model in range(size):
            product[model] = 1.0
        for position in range(start - bounded, end + bounded):
            symbol = codes[position] if start <= position < end else BOUNDARY
            # Find all the n-grams first: these searches can wait for memory side by side.
            found = 0
            while found <= known:
                node = np.uint64(nodes[contexts[found], _CHILDREN])
                count = nodes[contexts[found] + one, _CHILDREN] - node
                while count > one:
                    half = count >> one
                    node += half * np.uint64(nodes[node + half, _SYMBOL] <= symbol)
                    count -= half
                if count != one or nodes[node, _SYMBOL] != symbol:
                    break
                found += 1
                extended[found] = node
            if position >= start:
                for model in range(size):
                    conditional[model] = uniform
                for length in range(known + 1):
                    node = contexts[length]
                    for entry in range(nodes[node, _BACKOFFS], nodes[node + one, _BACKOFFS]):
                        at = np.uint64(entry)
                        conditional[backoff_models[at]] *= backoff_values[at]
                    if length < found:
                        node = extended[length + 1]
                        for entry in range(nodes[node, _MASSES], nodes[node + one, _MASSES]):
                            at = np.uint64(entry)
                            conditional[mass_models[at]] += mass_values[at]
                for model in range(size):
                    product[model] *= conditional[model]
                    if product[model] < _RESCALE_BELOW:
                        result[string, model] += math.log(product[model])
                        product[model] = 1.0
            known = min(found, order - 1)
            for length in range(1, known + 1):
                contexts[length] = extended[length]
        for model in range(size):
            result[string, model] += math.log(product[model])
