"""Expectation-maximisation: counting on unlabelled text as the model expects it to be tagged."""

from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from charchunk.errors import CharchunkError
from charchunk.lattice.lattice import Floats
from charchunk.lattice.trellis import add_expected_moves, flow, tag_posteriors
from charchunk.models.corpus import Corpus, Tokenizer
from charchunk.models.family.settings import check_whole
from charchunk.models.family.tag_model import TagHmm
from charchunk.models.family.word_counts import WordCounts, word_uses
from charchunk.models.model import Model
from charchunk.models.trainer import Trained, cross_fit
from charchunk.progress import Progress
from charchunk.text.document import Document
from charchunk.text.tokens import Tokens

Hmm = TypeVar("Hmm", bound=Model)
Unlabelled = Iterable[str | Document]

MOST_ITERATIONS = 100_000
_DEFAULT_ITERATIONS = 3
# Each fold repeats all of EM, so there are fewer than usual.
_FOLDS = 3


class Expected(NamedTuple):
    words: WordCounts
    moves: Floats


def check_em(unlabelled: Unlabelled | None, iterations: int | None) -> None:
    if iterations is not None:
        check_whole("iterations", iterations, 1, MOST_ITERATIONS)
        if unlabelled is None:
            raise ValueError("iterations are for EM, which needs unlabelled text")


def unlabelled_tokens(unlabelled: Unlabelled, tokenizer: Tokenizer) -> Tokens:
    if isinstance(unlabelled, str | Document) or not isinstance(unlabelled, Iterable):
        raise ValueError("unlabelled must be documents, such as charchunk.read(FILE) gives")
    documents = [Document("", text) if isinstance(text, str) else text for text in unlabelled]
    if not all(isinstance(document, Document) for document in documents):
        raise ValueError("unlabelled must hold only texts and Documents")
    tokens = tokenizer(documents)
    if not tokens.size:
        raise CharchunkError("the unlabelled text is empty")
    return tokens


def expectation(model: TagHmm, tokens: Tokens) -> Expected:
    """The E step. `moves` is shaped like the weights of the model's automaton."""
    moves = np.zeros_like(model.moves.automaton.weights)
    words, is_first, rows = word_uses(tokens)
    counts = np.zeros((words.size, moves.shape[1] - 1))
    sentences = np.split(rows, tokens.sentence_bounds[1:])[:-1]
    for uses, trellis in zip(sentences, model.hidden_trellises(tokens), strict=True):
        flows = flow(trellis)
        add_expected_moves(trellis, flows, moves)
        np.add.at(counts, uses, tag_posteriors(trellis, flows, counts.shape[1]))
    return Expected(WordCounts(words, is_first, counts), moves)


def self_train(
    estimator: Callable[[Corpus], Callable[[Expected | None], Hmm]],
    expect: Callable[[Hmm, Tokens], Expected],
    unlabelled: Unlabelled | None,
    iterations: int | None,
    corpus: Corpus,
    progress: Progress,
    jobs: int | None,
) -> Trained:
    """Train on a corpus, and then by semi-supervised EM if there is unlabelled text.

    `estimator` counts on a corpus. It gives the M step, which adds expected counts to those.
    """
    if unlabelled is None:
        return cross_fit(lambda part: estimator(part)(None), corpus, progress, jobs)
    tokens = unlabelled_tokens(unlabelled, corpus.tokenizer)
    rounds = iterations or _DEFAULT_ITERATIONS
    steps = count(1)

    def fit(part: Corpus) -> Hmm:
        maximise = estimator(part)
        model = maximise(None)
        for _ in range(rounds):
            model = maximise(expect(model, tokens))
            if part is corpus:
                progress("EM", next(steps), rounds)
        return model

    return cross_fit(fit, corpus, progress, jobs, _FOLDS)
