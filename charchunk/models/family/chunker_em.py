"""Semi-supervised EM for the main HMM, on its own lattice."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from charchunk.lattice.forward_backward import posteriors
from charchunk.models.corpus import Corpus
from charchunk.models.family.char_emissions import estimate_char_models
from charchunk.models.family.em import Expected
from charchunk.models.family.word_counts import WordCounts, word_uses
from charchunk.models.hmm import CharHmm, HmmTrainer, count_moves
from charchunk.models.scheme import TagScheme
from charchunk.text.tokens import Tokens

_SENTENCES_AT_ONCE = 1000


def chunker_expectation(model: CharHmm, tokens: Tokens) -> Expected:
    """`moves` is shaped like the model's."""
    lattice, (words, is_first, uses) = model.lattice(tokens), word_uses(tokens)
    counts, moves = np.zeros((words.size, model.scheme.size)), np.zeros_like(model.moves)
    for sentence in range(0, lattice.sentence_count, _SENTENCES_AT_ONCE):
        bounds = lattice.bounds[sentence : sentence + _SENTENCES_AT_ONCE + 1]
        part, bounds = slice(bounds[0], bounds[-1]), bounds - bounds[0]
        tags, edges, _ = posteriors(replace(lattice, rows=lattice.rows[part], bounds=bounds))
        np.add.at(counts, uses[part], tags)
        moves[lattice.transitions.sources, lattice.transitions.targets] += edges
        moves[-1, :-1] += tags[bounds[:-1]].sum(axis=0)
        moves[:-1, -1] += tags[bounds[1:] - 1].sum(axis=0)
    return Expected(WordCounts(words, is_first, counts), moves)


def chunker_estimator(trainer: HmmTrainer, corpus: Corpus) -> Callable[[Expected | None], CharHmm]:
    scheme, tokens = TagScheme(len(corpus.types), by_neighbour=True), corpus.tokens
    path = scheme.encode(corpus.chunks, tokens.sentence_bounds)
    seen = WordCounts.of(tokens, path, scheme.size)
    moves = count_moves(path, tokens.sentence_bounds, scheme.size)

    def estimate(expected: Expected | None) -> CharHmm:
        words = seen.plus(expected.words) if expected else seen
        emissions = estimate_char_models(words, trainer.ngram, trainer.theta, trainer.alphabet)
        all_moves = moves + expected.moves if expected else moves
        return CharHmm(corpus.types, all_moves, emissions, corpus.longest)

    return estimate
