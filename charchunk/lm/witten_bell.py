"""Querying character n-gram models with Witten-Bell interpolation."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numba import njit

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
_UNSEEN = -1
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
        if not 0 < self.theta < math.inf:
            raise ValueError(f"theta must be a number above 0, not {self.theta}")
        if not 1 <= self.alphabet <= BOUNDARY:
            raise ValueError(f"the alphabet must be from 1 to {BOUNDARY}, not {self.alphabet}")


class _ByNode(NamedTuple):
    """Node n has `values[j]` for `models[j]`, with j from `bounds[n]` to `bounds[n + 1]`."""

    bounds: Indices
    models: Indices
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
        self._children = bounds(counts.parents)
        self._backoffs = _ByNode(bounds(contexts // size), contexts % size, reserved / denominators)
        self._masses = _ByNode(
            bounds(counts.nodes), counts.models, counts.counts / denominators[context_of]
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
        trie = self._children, self.counts.symbols
        _score(
            (codes, starts, ends),
            trie,
            self._backoffs,
            self._masses,
            order,
            bounded,
            uniform,
            result,
        )
        return result


@njit(cache=True, nogil=True)
def _score(
    strings: PackedStrings,
    trie: tuple[Indices, Indices],
    backoffs: _ByNode,
    masses: _ByNode,
    order: int,
    bounded: bool,
    uniform: float,
    result: Floats,
) -> None:
    codes, starts, ends = strings
    children, symbols = trie
    backoff_bounds, backoff_models, backoff_values = backoffs
    mass_bounds, mass_models, mass_values = masses
    size = result.shape[1]
    conditional, product = np.empty(size), np.empty(size)
    for string in range(len(starts)):
        start, end = starts[string], ends[string]
        # contexts[k] is the node of the last k symbols.
        contexts = np.full(order + 1, _UNSEEN)
        product[:] = 1.0
        for position in range(start - bounded, end + bounded):
            symbol = codes[position] if start <= position < end else BOUNDARY
            conditional[:] = uniform
            context = ROOT
            for length in range(1, order + 1):
                longer_context = contexts[length]
                contexts[length] = _UNSEEN
                if context != _UNSEEN:
                    for entry in range(backoff_bounds[context], backoff_bounds[context + 1]):
                        conditional[backoff_models[entry]] *= backoff_values[entry]
                    low, high = children[context], children[context + 1]
                    while low < high:
                        middle = (low + high) >> 1
                        if symbols[middle] < symbol:
                            low = middle + 1
                        else:
                            high = middle
                    if low < children[context + 1] and symbols[low] == symbol:
                        node = low + 1
                        contexts[length] = node
                        for entry in range(mass_bounds[node], mass_bounds[node + 1]):
                            conditional[mass_models[entry]] += mass_values[entry]
                context = longer_context
            if position < start:
                continue
            for model in range(size):
                product[model] *= conditional[model]
                if product[model] < _RESCALE_BELOW:
                    result[string, model] += math.log(product[model])
                    product[model] = 1.0
        for model in range(size):
            result[string, model] += math.log(product[model])
