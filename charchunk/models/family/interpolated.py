"""The tagger of Collier, Nobata and Tsujii (2000), as far as its description can be rebuilt.

With W a word, F its orthographic feature and C its name class, P(C | ...) is a weighted mean of
six relative frequencies, each conditioned on less than the one before:

    W F, W₋₁ F₋₁, C₋₁        F, W₋₁ F₋₁, C₋₁        W F, F₋₁, C₋₁
    F, F₋₁, C₋₁              C₋₁                    nothing

A sentence's first word has three: W F, then F, then nothing. A condition that was never seen has
no relative frequency, and the others share its weight. One of the first kind that was seen six
times is trusted alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from charchunk.errors import UsageError
from charchunk.lattice.lattice import Floats, Indices
from charchunk.lattice.trellis import Automaton, Trellis, unfold
from charchunk.models.corpus import Corpus
from charchunk.models.family.listed import distinct_rows
from charchunk.models.family.settings import check_choice
from charchunk.models.family.storing import stored_counts, stored_words, word_arrays
from charchunk.models.family.tag_model import OwnTokensTrainer, TrellisModel
from charchunk.models.family.tag_set import TagSet
from charchunk.models.family.unity import unify
from charchunk.models.family.word_features import FEATURES, word_feature
from charchunk.models.model import Analysis, SpanScores, State
from charchunk.models.stored import checked
from charchunk.models.trainer import Trained, cross_fit
from charchunk.progress import Progress
from charchunk.text.strings import Strings
from charchunk.text.tokens import Tokens
from charchunk.text.vocabulary import ABSENT, Vocabulary

WEIGHTS = (0.34, 0.32, 0.31, 0.02, 0.007, 0.003)
FIRST_WORD_WEIGHTS = (0.8, 0.15, 0.05)
TRUSTED_COUNT = 6
_CELLS_AT_ONCE = 1 << 20


class Events(NamedTuple):
    """What training saw. At a first word `word_before` is ABSENT and `tag_before` is no tag."""

    word: Indices
    word_before: Indices
    tag_before: Indices
    tag: Indices


class _Frequencies:
    """Counts of (condition, tag before, tag), for one kind of condition."""

    def __init__(self, conditions: Indices, events: Events, counts: Floats, size: int) -> None:
        self._cells = (size + 1) * size
        keys = conditions * self._cells + events.tag_before * size + events.tag
        self._keys, numbers = np.unique(keys, return_inverse=True)
        self._counts, self._size = np.bincount(numbers, counts), size

    def under(self, conditions: Indices) -> Floats:
        """(conditions, tags + 1, tags)"""
        low, high = np.searchsorted(self._keys, np.add.outer([0, 1], conditions) * self._cells)
        rows = np.repeat(np.arange(len(conditions)), high - low)
        entries = np.arange(len(rows)) + (high - np.cumsum(high - low))[rows]
        table = np.zeros((len(conditions), self._cells))
        table[rows, self._keys[entries] % self._cells] = self._counts[entries]
        return table.reshape(len(conditions), self._size + 1, self._size)


class InterpolatedHmm(TrellisModel):
    method = "interpolated"

    def __init__(
        self, tags: TagSet, words: list[str], events: Events, counts: Floats, unity: bool
    ) -> None:
        super().__init__(tags)
        self.words, self.events, self.counts, self.unity = words, events, counts, unity
        self._vocabulary = Vocabulary()
        self._vocabulary.add(Strings.of(words))
        features = np.array([*map(word_feature, words), ABSENT])
        word, before = events.word, events.word_before
        self._tables = [
            _Frequencies(conditions, events, counts, tags.size)
            for conditions in self._conditions(word, features[word], before, features[before])
        ]

    def _conditions(
        self, word: Indices, feature: Indices, word_before: Indices, feature_before: Indices
    ) -> list[Indices]:
        """A number for each of the first four kinds. A word implies its feature."""
        base = max(len(self.words), len(FEATURES)) + 1
        now, before = (word, feature), (word_before, feature_before)
        return [(own + 1) * base + earlier + 1 for earlier in before for own in now]

    @cached_property
    def _background(self) -> Floats:
        """The weighted estimates that need no words: (tags + 1, tags)."""
        size = self.tags.size
        cells = self.events.tag_before * size + self.events.tag
        pairs = (
            np.bincount(cells, self.counts, (size + 1) * size)
            .reshape(size + 1, size)
            .astype(np.float64)
        )
        background = WEIGHTS[4] * _relative(pairs) + WEIGHTS[5] * _relative(pairs.sum(axis=0))
        background[size] = FIRST_WORD_WEIGHTS[2] * _relative(pairs.sum(axis=0))
        return background

    def conditionals(self, conditions: list[Indices]) -> Floats:
        """(tokens, tags + 1, tags): P(tag | the tag before, the words). The last row opens."""
        seen = [table.under(part) for table, part in zip(self._tables, conditions, strict=True)]
        weights = np.tile(np.array(WEIGHTS[:4])[:, None], self.tags.size + 1)
        # Nothing stands before a first word, so its third and fourth kinds repeat the first two.
        weights[:, -1] = (*FIRST_WORD_WEIGHTS[:2], 0, 0)
        mixed = self._background + sum(
            weight[:, None] * _relative(counts)
            for weight, counts in zip(weights, seen, strict=True)
        )
        is_trusted = seen[0].sum(axis=2) >= TRUSTED_COUNT
        is_trusted[:, -1] = False
        mixed[is_trusted] = seen[0][is_trusted]
        return _relative(mixed)

    def conditions_of(self, tokens: Tokens) -> list[Indices]:
        word = self._vocabulary.find(tokens.spellings)[tokens.spelling]
        features = np.fromiter(map(word_feature, tokens.spellings.tolist()), np.int64)
        feature, bounds = features[tokens.spelling], tokens.sentence_bounds
        before = _before(word, bounds, ABSENT), _before(feature, bounds, ABSENT)
        return self._conditions(word, feature, *before)

    def trellises(self, tokens: Tokens) -> Iterator[Trellis]:
        size, conditions = self.tags.size, self.conditions_of(tokens)
        following = np.tile(np.arange(size, dtype=np.int32), (size + 1, 1))
        automaton = Automaton(size, following, np.ones((size + 1, size + 1)))
        low = high = 0
        for first, stop in pairwise(tokens.sentence_bounds.tolist()):
            if stop > high:
                low, high = first, max(stop, first + _CELLS_AT_ONCE // following.size)
                table = self.conditionals([part[low:high] for part in conditions])
            yield unfold(automaton, table[first - low : stop - low])

    def best_tags(self, tokens: Tokens) -> Indices:
        tags = super().best_tags(tokens)
        return unify(tokens, tags) if self.unity else tags

    @property
    def has_span_scores(self) -> bool:
        return not self.unity

    def _cannot_rank(self) -> UsageError:
        return UsageError(
            "Unity re-tags the best analysis, so this model has no others and no probabilities; "
            "use plain tag, or train it without --unity"
        )

    def span_scores(self, tokens: Tokens) -> SpanScores:
        self.require_span_scores()
        return super().span_scores(tokens)

    def analyses(self, tokens: Tokens, count: int) -> Iterator[Analysis]:
        self.require_span_scores()
        return super().analyses(tokens, count)

    def state(self) -> State:
        events = {f"events.{name}": column for name, column in self.events._asdict().items()}
        return State(
            {"unity": self.unity, **self.tags.settings()},
            {**word_arrays("words", self.words), **events, "events.counts": self.counts},
        )

    @classmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        settings, arrays = state
        tags, words = TagSet.restore(types, settings), stored_words("words", arrays)
        check_choice("unity", settings["unity"], (True, False))
        counts = stored_counts("events.counts", arrays, None)
        ranges = (0, len(words)), (ABSENT, len(words)), (0, tags.size + 1), (0, tags.size)
        columns = []
        for name, (least, stop) in zip(Events._fields, ranges, strict=True):
            columns.append(checked(arrays, f"events.{name}", np.int64, len(counts)))
            if not least <= columns[-1].min() <= columns[-1].max() < stop:
                raise ValueError(f"events.{name} is out of range")
        return cls(tags, words, Events(*columns), counts, bool(settings["unity"]))


@dataclass(frozen=True)
class InterpolatedTrainer(OwnTokensTrainer):
    unity: bool = False

    def __post_init__(self) -> None:
        check_choice("unity", self.unity, (True, False))

    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        return cross_fit(self.fit, corpus, progress, jobs)

    def fit(self, corpus: Corpus) -> InterpolatedHmm:
        tags, tokens = TagSet.of(corpus), corpus.tokens
        word, path, bounds = tokens.spelling, tags.encode(corpus), tokens.sentence_bounds
        columns = word, _before(word, bounds, ABSENT), _before(path, bounds, tags.size), path
        examples, numbers = distinct_rows(*columns)
        events = Events(*(column[examples] for column in columns))
        counts = np.bincount(numbers).astype(np.float64)
        return InterpolatedHmm(tags, tokens.spellings.tolist(), events, counts, self.unity)


def _before(values: Indices, sentence_bounds: Indices, at_opening: int) -> Indices:
    earlier = np.roll(values, 1)
    earlier[sentence_bounds[:-1]] = at_opening
    return earlier


def _relative(counts: Floats) -> Floats:
    """Along the last axis. Where there are no counts, zeros."""
    totals = counts.sum(axis=-1, keepdims=True)
    relative: Floats = counts / np.where(totals > 0, totals, 1.0)
    return relative
