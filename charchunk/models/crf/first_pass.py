"""The CRF that reads one sentence at a time."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from charchunk.lattice.lattice import Lattice
from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.models.cache import SpellingCache
from charchunk.models.crf.features import FeatureTable
from charchunk.models.crf.inputs import LAYOUTS, Singles, language_scores, layouts
from charchunk.models.crf.likelihood import transitions_from_logs
from charchunk.models.crf.network import HIDDEN, PARTS, Network
from charchunk.models.model import Arrays
from charchunk.models.scheme import TagScheme
from charchunk.models.stored import checked, ngram_arrays, ngram_counts
from charchunk.text.strings import Strings
from charchunk.text.tokens import Tokens

# Single precision ends at e⁻⁸⁷. Trained potentials lie far above this floor.
LOWEST_LOG_POTENTIAL = -60.0
LARGEST_WEIGHT = 50.0
_STEPS = 127


class FirstPass:
    """`languages` has a character model for each tag, under each boundary convention."""

    def __init__(
        self,
        scheme: TagScheme,
        languages: Sequence[CharModels],
        features: FeatureTable,
        network: Network,
        log_moves: Singles,
    ) -> None:
        self.scheme, self.languages, self.features = scheme, languages, features
        self.network, self.log_moves = network, log_moves
        self.transitions = transitions_from_logs(log_moves, scheme.legal_moves())
        self._cache = SpellingCache(self._parts)

    def _parts(self, spellings: Strings) -> Singles:
        scores = language_scores(self.languages, spellings, self.scheme)
        return self.network.parts(self.features.numbers(spellings), scores)

    def log_potentials(self, tokens: Tokens) -> Singles:
        parts, rows = self._cache.rows(tokens.spellings)
        scores = self.network.log_potentials(
            parts, rows[tokens.spelling], layouts(tokens), tokens.sentence_bounds
        )
        return np.maximum(scores, LOWEST_LOG_POTENTIAL, out=scores)

    def lattice(self, tokens: Tokens) -> Lattice:
        logs = self.log_potentials(tokens)
        potentials = np.exp(logs, out=logs).astype(np.float64)
        return Lattice(self.transitions, potentials, np.arange(tokens.size), tokens.sentence_bounds)

    def arrays(self) -> Arrays:
        step = _step_of(self.network.embeddings)
        arrays: Arrays = {
            **self.network._asdict(),
            "embeddings": np.rint(self.network.embeddings / step).astype(np.int8),
            "embedding_step": np.array([step], np.float32),
            "features": self.features.hashes,
            "log_moves": self.log_moves,
        }
        for number, language in enumerate(self.languages):
            arrays |= ngram_arrays(f"language{number}", language.counts)
        return arrays

    @classmethod
    def restore(cls, type_count: int, ngrams: Sequence[NgramSettings], arrays: Arrays) -> Self:
        tags = TagScheme.size_of(type_count, by_neighbour=False)
        features = FeatureTable(checked(arrays, "features", np.uint32, None))
        embeddings = checked(arrays, "embeddings", np.int8, len(features.hashes), None)
        width = embeddings.shape[1]
        if not ngrams or not width:
            raise ValueError("the network has no inputs")
        network = Network(
            embeddings * weights(arrays, "embedding_step", 1),
            weights(arrays, "language", len(ngrams) * tags, width),
            weights(arrays, "projection", width, PARTS * HIDDEN),
            weights(arrays, "bias", PARTS * HIDDEN),
            weights(arrays, "layouts", LAYOUTS, HIDDEN),
            weights(arrays, "output", tags, HIDDEN),
        )
        log_moves = weights(arrays, "log_moves", tags + 1, tags + 1)
        languages = [
            CharModels(ngram_counts(f"language{number}", arrays), tags, settings)
            for number, settings in enumerate(ngrams)
        ]
        scheme = TagScheme(type_count, by_neighbour=False)
        return cls(scheme, languages, features, network, log_moves)


def weights(arrays: Arrays, name: str, *shape: int | None) -> Singles:
    array: Singles = checked(arrays, name, np.float32, *shape)
    if np.abs(array).max(initial=0) > LARGEST_WEIGHT:
        raise ValueError(f"{name} holds a weight beyond {LARGEST_WEIGHT:g}")
    return array


def in_steps(embeddings: Singles) -> Singles:
    """Rounded to what one byte each can store, so that saving a model changes nothing."""
    step = _step_of(embeddings)
    rounded: Singles = np.rint(embeddings / step) * step
    return rounded


def _step_of(embeddings: Singles) -> np.float32:
    """A power of two, so that multiples of it are exact."""
    largest = max(float(np.abs(embeddings).max(initial=0)), 1e-6)
    return np.float32(2.0 ** np.ceil(np.log2(largest / _STEPS)))
