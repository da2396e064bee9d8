"""A first-order HMM with one state a tag, each emitting tokens from a character model."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Self

from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.models.corpus import Corpus
from charchunk.models.family.char_emissions import CharEmissions, estimate_char_models
from charchunk.models.family.em import Expected, Unlabelled, check_em, expectation, self_train
from charchunk.models.family.tag_model import OwnTokensTrainer, TagHmm
from charchunk.models.family.tag_ngrams import TagNgrams
from charchunk.models.family.tag_set import TagSet
from charchunk.models.family.word_counts import WordCounts
from charchunk.models.model import State
from charchunk.models.stored import ngram_arrays, ngram_counts
from charchunk.models.trainer import Trained
from charchunk.progress import Progress

_DISCOUNT = 0.5


class CharTagger(TagHmm):
    method = "tagger"
    emissions: CharEmissions

    def __init__(self, tags: TagSet, moves: TagNgrams, emissions: CharModels) -> None:
        super().__init__(tags)
        self.moves, self.emissions = moves, CharEmissions(emissions)

    def state(self) -> State:
        models = self.emissions.models
        return State(
            {"ngrams": asdict(models.settings), **self.moves.settings(), **self.tags.settings()},
            {**self.moves.arrays(), **ngram_arrays("emissions", models.counts)},
        )

    @classmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        tags = TagSet.restore(types, state.settings)
        ngrams = NgramSettings(**state.settings["ngrams"])
        emissions = CharModels(ngram_counts("emissions", state.arrays), tags.size, ngrams)
        return cls(tags, TagNgrams.restore(tags.size, state), emissions)


@dataclass(frozen=True)
class TaggerTrainer(OwnTokensTrainer):
    ngram: int = 6
    theta: float | None = None
    alphabet: int | None = None
    unlabelled: Unlabelled | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        check_em(self.unlabelled, self.iterations)

    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        return self_train(
            self.estimator, expectation, self.unlabelled, self.iterations, corpus, progress, jobs
        )

    def estimator(self, corpus: Corpus) -> Callable[[Expected | None], CharTagger]:
        tags, tokens = TagSet.of(corpus), corpus.tokens
        path = tags.encode(corpus)
        seen = WordCounts.of(tokens, path, tags.size)
        moves = TagNgrams.count(path, tokens.sentence_bounds, tags.size, 2, _DISCOUNT)

        def estimate(expected: Expected | None) -> CharTagger:
            words = seen.plus(expected.words) if expected else seen
            emissions = estimate_char_models(words, self.ngram, self.theta, self.alphabet)
            return CharTagger(tags, moves.plus(expected.moves) if expected else moves, emissions)

        return estimate
