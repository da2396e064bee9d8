"""Carpenter's chunker: a first-order HMM in which each tag emits tokens from a character model.

    P(tokens, tags) = P(t₁ | start) · Π P(tokenᵢ | tᵢ) · P(tᵢ₊₁ | tᵢ) · P(end | tₙ)

P(token | tag) is a bounded character n-gram model, so a name that was never seen is judged by
how it is spelt, and no token is impossible under any tag.
"""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Self

import numpy as np

from charchunk.lattice.lattice import Floats, Indices, Lattice, Transitions, potentials_from_logs
from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.models.cache import SpellingCache
from charchunk.models.corpus import Corpus
from charchunk.models.model import LatticeModel, State
from charchunk.models.scheme import TagScheme
from charchunk.models.stored import checked, ngram_arrays, ngram_counts, whole_number
from charchunk.models.trainer import Trained, Trainer, cross_fit
from charchunk.progress import Progress
from charchunk.text.document import Document
from charchunk.text.strings import Strings
from charchunk.text.tokens import Tokens


class CharHmm(LatticeModel):
    """`moves[s, t]` counts steps from tag s to tag t. Its last tag is the sentence's edge."""

    method = "hmm"

    def __init__(
        self, types: tuple[str, ...], moves: Floats, emissions: CharModels, longest: int
    ) -> None:
        self.types, self.moves, self.emissions, self.longest = types, moves, emissions, longest
        self.scheme = TagScheme(len(types), by_neighbour=True)
        start, matrix, end = self.scheme.legal_moves()
        legal = np.block([[matrix, end[:, None]], [start, False]])
        smoothed = (moves + 1) * legal
        smoothed /= smoothed.sum(axis=1, keepdims=True)
        self.transitions = Transitions.of(
            smoothed[-1, :-1].copy(), smoothed[:-1, :-1], smoothed[:-1, -1].copy()
        )
        self._cache = SpellingCache(self._potentials)

    def _potentials(self, spellings: Strings) -> Floats:
        return potentials_from_logs(self.emissions.log_probabilities(spellings))

    def lattice(self, tokens: Tokens) -> Lattice:
        potentials, rows = self._cache.rows(tokens.spellings)
        return Lattice(self.transitions, potentials, rows[tokens.spelling], tokens.sentence_bounds)

    def state(self) -> State:
        return State(
            {"ngrams": asdict(self.emissions.settings), "longest": self.longest},
            {"moves": self.moves, **ngram_arrays("emissions", self.emissions.counts)},
        )

    @classmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        settings, arrays = state
        tags = TagScheme.size_of(len(types), by_neighbour=True)
        moves = checked(arrays, "moves", np.float64, tags + 1, tags + 1)
        if not 0 <= moves.min() <= moves.max() < 1e15:
            raise ValueError("the moves are not counts")
        counts = ngram_counts("emissions", arrays)
        emissions = CharModels(counts, tags, NgramSettings(**settings["ngrams"]))
        return cls(types, moves, emissions, whole_number(settings, "longest", 1, 1 << 30))


@dataclass(frozen=True)
class HmmTrainer(Trainer):
    """`theta` is by default the n-gram order; `alphabet` 256, or all that the corpus needs."""

    ngram: int = 6
    theta: float | None = None
    alphabet: int | None = None
    unlabelled: Iterable[str | Document] | None = None
    iterations: int | None = None

    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        refuse_plain_tags(corpus)
        if self.unlabelled is None and self.iterations is None:
            return cross_fit(self.fit, corpus, progress, jobs)
        from charchunk.models.family.chunker_em import chunker_estimator, chunker_expectation
        from charchunk.models.family.em import check_em, self_train

        check_em(self.unlabelled, self.iterations)
        estimator, expect = partial(chunker_estimator, self), chunker_expectation
        return self_train(
            estimator, expect, self.unlabelled, self.iterations, corpus, progress, jobs
        )

    def fit(self, corpus: Corpus) -> CharHmm:
        scheme = TagScheme(len(corpus.types), by_neighbour=True)
        tokens = corpus.tokens
        tags = scheme.encode(corpus.chunks, tokens.sentence_bounds)
        settings = ngram_settings(tokens.spellings, self.ngram, self.theta, self.alphabet)
        emissions = train_emissions(tokens.spellings, tokens.spelling, tags, scheme.size, settings)
        moves = count_moves(tags, tokens.sentence_bounds, scheme.size)
        return CharHmm(corpus.types, moves, emissions, corpus.longest)


def refuse_plain_tags(corpus: Corpus) -> None:
    """A chunker has several tags for each type, which parts of speech would make thousands."""
    if len(corpus.types) > 1 and all(
        len(document.mentions) == sum(map(len, document.sentences)) for document in corpus.documents
    ):
        raise ValueError(
            "every token has a label of its own, as with parts of speech, so there are no chunks "
            "to learn; use --method tagger"
        )


def ngram_settings(
    spellings: Strings, order: int, theta: float | None, alphabet: int | None
) -> NgramSettings:
    if alphabet is None:
        alphabet = max(256, len(np.unique(spellings.packed().codes)))
    return NgramSettings(order, order if theta is None else theta, alphabet)


def train_emissions(
    spellings: Strings, spelling: Indices, tags: Indices, tag_count: int, settings: NgramSettings
) -> CharModels:
    """One character model a tag, from tokens given as their `spelling` numbers and `tags`."""
    pairs, counts = np.unique(spelling * tag_count + tags, return_counts=True)
    strings = spellings.take(pairs // tag_count)
    return CharModels.train(
        strings, pairs % tag_count, counts.astype(np.float64), tag_count, settings
    )


def count_moves(tags: Indices, sentence_bounds: Indices, tag_count: int) -> Floats:
    """(tags + 1, tags + 1): how often each tag follows each, the last being the sentence's edge."""
    path = np.insert(tags, sentence_bounds, tag_count)
    size = tag_count + 1
    moves = np.bincount(path[:-1] * size + path[1:], minlength=size**2)
    return moves.reshape(size, size).astype(np.float64)
