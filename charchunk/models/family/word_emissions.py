"""P(word | tag) from counts of whole words."""

from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from charchunk.lattice.lattice import Floats, Indices
from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.models.family.drawing import draw, draw_string
from charchunk.models.family.settings import check_choice
from charchunk.models.family.storing import stored_counts, stored_words, word_arrays
from charchunk.models.family.word_classes import WordClasses
from charchunk.models.family.word_counts import WordCounts, summed, word_uses
from charchunk.models.hmm import ngram_settings
from charchunk.models.model import Arrays, State
from charchunk.models.stored import ngram_arrays, ngram_counts
from charchunk.text.strings import Strings
from charchunk.text.tokens import Tokens
from charchunk.text.vocabulary import ABSENT, Vocabulary

_SPELLING_ORDER = 3
# Good-Turing leaves higher counts alone, since their counts of counts are too noisy.
_MOST_ADJUSTED = 5


@dataclass(frozen=True)
class WordEmissions:
    """`counts` has a row for each of `words`, each of `classes`, and all other rare words.

    A rare word's probability is its class's times that of its `spelling`. The second factor is
    the same for every tag, so it changes no analysis. Without it a model that knew no words
    would find every text likely, and likelihoods could not be compared between models.
    """

    rules: WordClasses
    good_turing: bool
    words: list[str]
    classes: list[str]
    counts: Floats
    spelling: CharModels

    @classmethod
    def estimate(cls, seen: WordCounts, rules: WordClasses, good_turing: bool) -> Self:
        vocabulary = Vocabulary()
        word = vocabulary.add(seen.words)
        by_word = summed(word, seen.counts, vocabulary.size)
        is_frequent = by_word.sum(axis=1).round() >= rules.rare_below
        rare = np.flatnonzero(~is_frequent[word])
        names = rules.classify(seen.words.take(rare).tolist(), seen.is_first[rare].tolist())
        classes = Vocabulary()
        numbers = classes.add(Strings.of(["", *names]))[1:]
        by_class = summed(numbers, seen.counts[rare], classes.size)
        is_kept = by_class.sum(axis=1).round() >= rules.least_class_count
        is_kept[0] = False
        counts = np.vstack(
            [by_word[is_frequent], by_class[is_kept], by_class[~is_kept].sum(axis=0)]
        )

        spellings, size = vocabulary.strings, vocabulary.size
        settings = ngram_settings(spellings, _SPELLING_ORDER, None, None)
        spelling = CharModels.train(spellings, np.zeros(size, np.int64), np.ones(size), 1, settings)
        words, kept = spellings.take(is_frequent).tolist(), classes.strings.take(is_kept).tolist()
        return cls(rules, good_turing, words, kept, counts, spelling)

    @cached_property
    def probabilities(self) -> Floats:
        """(rows, tags). Each tag that was ever seen has a column that sums to one."""
        counts = self.counts.copy()
        if not counts[-1].any():
            # An unknown word must still get a tag: imagine one, which favours none.
            counts[-1] = counts.sum(axis=0) / counts.sum()
        if self.good_turing:
            counts = np.column_stack([good_turing(column) for column in counts.T])
        totals = counts.sum(axis=0)
        estimates: Floats = np.divide(counts, totals, out=np.zeros_like(counts), where=totals > 0)
        return estimates

    @cached_property
    def _scaled(self) -> Floats:
        scaled: Floats = self.probabilities / self.probabilities.max(axis=1, keepdims=True)
        return scaled

    @cached_property
    def _vocabularies(self) -> tuple[Vocabulary, Vocabulary]:
        words, classes = Vocabulary(), Vocabulary()
        words.add(Strings.of(self.words))
        classes.add(Strings.of(self.classes))
        return words, classes

    def rows(self, words: Strings, is_first: NDArray[np.bool_]) -> Indices:
        known_words, known_classes = self._vocabularies
        rows = known_words.find(words)
        rare = np.flatnonzero(rows == ABSENT)
        names = self.rules.classify(words.take(rare).tolist(), is_first[rare].tolist())
        found = known_classes.find(Strings.of(names))
        rows[rare] = len(self.words) + np.where(found == ABSENT, len(self.classes), found)
        return rows

    def potentials(self, tokens: Tokens) -> tuple[Floats, Indices]:
        words, is_first, uses = word_uses(tokens)
        return self._scaled, self.rows(words, is_first)[uses]

    def log_scales(self, tokens: Tokens) -> Floats:
        _, rows = self.potentials(tokens)
        spelt = self.spelling.log_probabilities(tokens.spellings)[tokens.spelling, 0]
        scales: Floats = np.log(self.probabilities.max(axis=1))[rows]
        return scales + np.where(rows < len(self.words), 0.0, spelt)

    def sample(self, tag: int, random: np.random.Generator) -> str:
        row = draw(self.probabilities[:, tag], random)
        return self.words[row] if row < len(self.words) else draw_string(self.spelling, 0, random)

    def settings(self) -> dict[str, Any]:
        spelling = asdict(self.spelling.settings)
        return {**asdict(self.rules), "good_turing": self.good_turing, "spelling": spelling}

    def arrays(self) -> Arrays:
        return {
            **word_arrays("words", self.words),
            **word_arrays("classes", self.classes),
            "emissions": self.counts,
            **ngram_arrays("spelling", self.spelling.counts),
        }

    @classmethod
    def restore(cls, tag_count: int, state: State) -> Self:
        settings, arrays = state
        rules = WordClasses(**{field.name: settings[field.name] for field in fields(WordClasses)})
        check_choice("good_turing", settings["good_turing"], (True, False))
        words, classes = stored_words("words", arrays), stored_words("classes", arrays)
        counts = stored_counts("emissions", arrays, len(words) + len(classes) + 1, tag_count)
        if np.any(counts[:-1].sum(axis=1) < 0.5) or 0 < counts[-1].sum() < 0.5:
            raise ValueError("it lists a word that it never saw")
        ngrams = NgramSettings(**settings["spelling"])
        spelling = CharModels(ngram_counts("spelling", arrays), 1, ngrams)
        return cls(rules, settings["good_turing"], words, classes, counts, spelling)


def good_turing(counts: Floats) -> Floats:
    """One tag's counts, with r replaced by (r + 1) · N(r + 1) / N(r); N(r) words were seen r times.

    So words never seen with the tag share the count of those seen with it once. A count stays as
    it is if no word has the next higher one.
    """
    adjusted = counts.copy()
    for count in range(_MOST_ADJUSTED + 1):
        these, next_higher = counts == count, np.count_nonzero(counts == count + 1)
        if these.any() and next_higher:
            adjusted[these] = (count + 1) * next_higher / np.count_nonzero(these)
    return adjusted
