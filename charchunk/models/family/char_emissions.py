"""P(token | tag) from a character model for each tag, estimated from fractional counts."""

import numpy as np

from charchunk.lattice.lattice import Floats, Indices, potentials_from_logs
from charchunk.lm.witten_bell import CharModels
from charchunk.models.cache import SpellingCache
from charchunk.models.family.drawing import draw_string
from charchunk.models.family.word_counts import WordCounts, summed
from charchunk.models.hmm import ngram_settings
from charchunk.text.strings import Strings
from charchunk.text.tokens import Tokens
from charchunk.text.vocabulary import Vocabulary

# Witten-Bell reserves mass for each distinct character seen, however faintly. EM gives every
# word a trace of every tag, which would smooth all the models flat.
LEAST_COUNT = 0.1


def estimate_char_models(
    seen: WordCounts, ngram: int, theta: float | None, alphabet: int | None
) -> CharModels:
    vocabulary = Vocabulary()
    counts = summed(vocabulary.add(seen.words), seen.counts, vocabulary.size)
    settings = ngram_settings(vocabulary.strings, ngram, theta, alphabet)
    words, tags = np.nonzero(counts >= LEAST_COUNT)
    strings = vocabulary.strings.take(words)
    return CharModels.train(strings, tags, counts[words, tags], counts.shape[1], settings)


class CharEmissions:
    def __init__(self, models: CharModels) -> None:
        self.models = models
        self._cache = SpellingCache(self._potentials)

    def _potentials(self, spellings: Strings) -> Floats:
        return potentials_from_logs(self.models.log_probabilities(spellings))

    def potentials(self, tokens: Tokens) -> tuple[Floats, Indices]:
        table, rows = self._cache.rows(tokens.spellings)
        return table, rows[tokens.spelling]

    def log_scales(self, tokens: Tokens) -> Floats:
        scales: Floats = self.models.log_probabilities(tokens.spellings).max(axis=1)
        return scales[tokens.spelling]

    def sample(self, tag: int, random: np.random.Generator) -> str:
        return draw_string(self.models, tag, random)
