"""A first-order word HMM learnt from text alone, by EM from a random start."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import numpy as np

from charchunk.errors import CharchunkError, UsageError
from charchunk.lattice.lattice import Indices
from charchunk.lattice.trellis import NO_TAG, Trellis
from charchunk.models.corpus import Corpus
from charchunk.models.family.em import MOST_ITERATIONS, expectation
from charchunk.models.family.settings import check_whole
from charchunk.models.family.tag_ngrams import TagNgrams
from charchunk.models.family.tag_set import MOST_TAGS, TagSet
from charchunk.models.family.word_counts import WordCounts, word_uses
from charchunk.models.family.word_emissions import WordEmissions
from charchunk.models.family.word_models import WordHmm, WordTrainer
from charchunk.models.model import Analysis, State
from charchunk.models.stored import checked
from charchunk.models.trainer import Trained, cross_fit
from charchunk.progress import Progress
from charchunk.text.tokens import Tokens

_FOLDS = 3


class InducedHmm(WordHmm):
    """`state_tags` gives the tag that each hidden state is shown as. Several may share one."""

    method = "baum-welch"

    def __init__(
        self, tags: TagSet, moves: TagNgrams, emissions: WordEmissions, state_tags: Indices
    ) -> None:
        super().__init__(tags, moves, emissions)
        self.state_tags = state_tags

    def trellises(self, tokens: Tokens) -> Iterator[Trellis]:
        for trellis in self.hidden_trellises(tokens):
            yield trellis._replace(tags=self.shown_tags(trellis.tags))

    def shown_tags(self, hidden: Indices) -> Indices:
        return np.where(hidden == NO_TAG, NO_TAG, self.state_tags[hidden])

    def analyses(self, tokens: Tokens, count: int) -> Iterator[Analysis]:
        if len(np.unique(self.state_tags)) < len(self.state_tags):
            raise UsageError("this model's states share tags, so it gives only its best analysis")
        return super().analyses(tokens, count)

    def state(self) -> State:
        settings, arrays = super().state()
        return State(
            {"states": len(self.state_tags), **settings}, {**arrays, "state_tags": self.state_tags}
        )

    @classmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        tags, states = TagSet.restore(types, state.settings), state.settings["states"]
        check_whole("states", states, 1, MOST_TAGS)
        state_tags = checked(state.arrays, "state_tags", np.int64, states)
        if not np.all((state_tags >= 0) & (state_tags < tags.size)):
            raise ValueError("its states are not for its tags")
        moves, emissions = TagNgrams.restore(states, state), WordEmissions.restore(states, state)
        return cls(tags, moves, emissions, state_tags)


@dataclass(frozen=True)
class BaumWelchTrainer(WordTrainer):
    """Labels play no part in EM. If there are any, each state is named after its commonest."""

    states: int = 10
    iterations: int = 30
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("states", self.states, 1, MOST_TAGS)
        check_whole("iterations", self.iterations, 1, MOST_ITERATIONS)
        check_whole("seed", self.seed, 0, (1 << 63) - 1)

    def own_types(self) -> tuple[str, ...]:
        return tuple(f"S{number + 1}" for number in range(self.states))

    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        if not corpus.tokens.size:
            raise CharchunkError("there is no text to learn from")
        models = islice(self.iterate(corpus.tokens), self.iterations + 1)
        model = next(models)
        for done, improved in enumerate(models, 1):
            model = improved
            progress("EM", done, self.iterations)
        if not len(corpus.chunks.first):
            return Trained(model, None)
        # EM saw no labels, so only the naming has to be repeated for each fold.
        return cross_fit(lambda part: _named(model, part), corpus, progress, jobs, _FOLDS)

    def iterate(self, tokens: Tokens) -> Iterator[InducedHmm]:
        """The random start, then the model after each iteration, without end."""
        size, random = self.states, np.random.default_rng(self.seed)
        tags, numbers = TagSet(self.own_types(), plain=True, longest=1), np.arange(size)
        words, is_first, uses = word_uses(tokens)
        shares = random.dirichlet(np.ones(size), words.size)
        seen = WordCounts(words, is_first, np.bincount(uses)[:, None] * shares)
        moves = TagNgrams(2, None, np.arange(size + 1), 1 + random.random((size + 1, size + 1)))
        moves.counts[size, size] = 0.0  # No sentence is empty.
        while True:
            emissions = WordEmissions.estimate(seen, self.rules, good_turing=False)
            yield (model := InducedHmm(tags, moves, emissions, numbers))
            seen, expected_moves = expectation(model, tokens)
            moves = replace(moves, counts=expected_moves)


def _named(model: InducedHmm, corpus: Corpus) -> InducedHmm:
    tags = TagSet.of(corpus)
    meetings = np.zeros((len(model.state_tags), tags.size))
    np.add.at(meetings, (model.best_tags(corpus.tokens), tags.encode(corpus)), 1)
    return InducedHmm(tags, model.moves, model.emissions, meetings.argmax(axis=1))
