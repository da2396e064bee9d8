"""Taggers that know words only as wholes: the usual baselines."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from charchunk.lattice.chunks import Spans
from charchunk.models.corpus import Corpus
from charchunk.models.family.em import Expected, Unlabelled, check_em, expectation, self_train
from charchunk.models.family.settings import check_choice
from charchunk.models.family.tag_model import OwnTokensTrainer, TagHmm, TagModel
from charchunk.models.family.tag_ngrams import TagNgrams, check_tag_ngrams
from charchunk.models.family.tag_set import TagSet
from charchunk.models.family.word_classes import WordClasses
from charchunk.models.family.word_counts import WordCounts
from charchunk.models.family.word_emissions import WordEmissions
from charchunk.models.model import State
from charchunk.models.trainer import Trained
from charchunk.progress import Progress
from charchunk.text.tokens import Tokens

# Good-Turing lets any word take any tag, so every move is weighed at every token.
_MOST_DENSE_MOVES = 100_000


class WordEmissionTagger(TagModel):
    """Gives each word the tag with the greatest P(word | tag), whatever stands around it."""

    method = "word-emission"

    def __init__(self, tags: TagSet, emissions: WordEmissions) -> None:
        super().__init__(tags)
        self.emissions = emissions

    def best_spans(self, tokens: Tokens) -> Spans:
        table, rows = self.emissions.potentials(tokens)
        return self.tags.decode(table.argmax(axis=1)[rows], tokens.sentence_bounds)

    def state(self) -> State:
        return State({**self.emissions.settings(), **self.tags.settings()}, self.emissions.arrays())

    @classmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        tags = TagSet.restore(types, state.settings)
        return cls(tags, WordEmissions.restore(tags.size, state))


class WordHmm(TagHmm):
    method = "word-hmm"
    emissions: WordEmissions

    def __init__(self, tags: TagSet, moves: TagNgrams, emissions: WordEmissions) -> None:
        super().__init__(tags)
        self.moves, self.emissions = moves, emissions
        if emissions.good_turing and moves.automaton.weights.size > _MOST_DENSE_MOVES:
            raise ValueError(
                f"Good-Turing would make {moves.order}-grams of {tags.size} tags too slow to "
                "decode; lower tag_order"
            )

    def state(self) -> State:
        return State(
            {**self.moves.settings(), **self.emissions.settings(), **self.tags.settings()},
            {**self.moves.arrays(), **self.emissions.arrays()},
        )

    @classmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        tags = TagSet.restore(types, state.settings)
        moves = TagNgrams.restore(tags.size, state)
        return cls(tags, moves, WordEmissions.restore(tags.size, state))


@dataclass(frozen=True)
class WordTrainer(OwnTokensTrainer):
    rare_below: int = WordClasses.rare_below
    rare_classes: str = WordClasses.rare_classes
    prefix_length: int | None = None

    def __post_init__(self) -> None:
        if self.rules.rare_classes != "prefix" and self.prefix_length is not None:
            raise ValueError("prefix_length applies only when rare_classes is prefix")

    @property
    def rules(self) -> WordClasses:
        length = WordClasses.prefix_length if self.prefix_length is None else self.prefix_length
        return WordClasses(self.rare_below, self.rare_classes, length)


@dataclass(frozen=True)
class WordEmissionTrainer(WordTrainer):
    good_turing: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("good_turing", self.good_turing, (True, False))

    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        tags = TagSet.of(corpus)
        seen = WordCounts.of(corpus.tokens, tags.encode(corpus), tags.size)
        emissions = WordEmissions.estimate(seen, self.rules, self.good_turing)
        return Trained(WordEmissionTagger(tags, emissions), None)


@dataclass(frozen=True)
class WordHmmTrainer(WordEmissionTrainer):
    tag_order: int = 3
    katz: float | None = None
    unlabelled: Unlabelled | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_tag_ngrams(self.tag_order, self.katz)
        check_em(self.unlabelled, self.iterations)
        if self.unlabelled is not None and (self.good_turing or self.katz is not None):
            raise ValueError("Katz and Good-Turing need whole counts, which EM does not give")

    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        return self_train(
            self.estimator, expectation, self.unlabelled, self.iterations, corpus, progress, jobs
        )

    def estimator(self, corpus: Corpus) -> Callable[[Expected | None], WordHmm]:
        tags, tokens = TagSet.of(corpus), corpus.tokens
        path = tags.encode(corpus)
        seen = WordCounts.of(tokens, path, tags.size)
        moves = TagNgrams.count(path, tokens.sentence_bounds, tags.size, self.tag_order, self.katz)

        def estimate(expected: Expected | None) -> WordHmm:
            words = seen.plus(expected.words) if expected else seen
            emissions = WordEmissions.estimate(words, self.rules, self.good_turing)
            return WordHmm(tags, moves.plus(expected.moves) if expected else moves, emissions)

        return estimate
