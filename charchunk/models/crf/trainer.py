"""Training both passes, and scoring every mention as if it were new.

The first pass is fitted once to the whole corpus, and once without each fold. Its verdicts on the
folds it never saw are what the second pass learns from, and then what the calibration rests on.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from charchunk.lattice.forward_backward import chunk_chain
from charchunk.lattice.lattice import Floats, Lattice
from charchunk.models.corpus import Corpus, assign_folds, fingerprint, tokenize_documents
from charchunk.models.crf.first_pass import FirstPass
from charchunk.models.crf.first_training import Recipe, fit_first_pass
from charchunk.models.crf.likelihood import transitions_from_logs
from charchunk.models.crf.model import Crf
from charchunk.models.crf.second_pass import Lesson, document_evidence, fit_second_pass
from charchunk.models.hmm import ngram_settings, refuse_plain_tags
from charchunk.models.labels import Labels
from charchunk.models.model import ChainScores
from charchunk.models.scheme import LegalMoves, TagScheme
from charchunk.models.trainer import Trained, Trainer
from charchunk.parallel import Report, run_reporting
from charchunk.progress import Progress
from charchunk.text.document import Document

# With the whole corpus's, ten fits: they share out evenly over two cores.
FOLDS = 9


class _HeldOut(NamedTuple):
    corpus: Corpus
    lesson: Lesson


@dataclass(frozen=True)
class CrfTrainer(Trainer):
    """`background` is a second corpus, labelled under another boundary convention.

    The model learns from it what names look like, but predicts, and is calibrated on, the main
    corpus's convention.
    """

    ngram: int = 4
    theta: float | None = None
    alphabet: int | None = None
    epochs: int = 12
    seed: int = 0
    background: Iterable[Document] = ()

    def __post_init__(self) -> None:
        for name, least in (("epochs", 1), ("seed", 0)):
            if not (isinstance(value := getattr(self, name), int) and value >= least):
                raise ValueError(f"{name} must be a whole number of {least} or more, not {value}")

    @cached_property
    def _background(self) -> list[Document]:
        return list(self.background)

    def other_documents(self) -> Sequence[Document]:
        return self._background

    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        refuse_plain_tags(corpus)
        # The products are small: BLAS's own threads would only fight ours, at five times the cost.
        with threadpool_limits(1, "blas"):
            return self._train(corpus, progress, jobs)

    def _train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        background = self._usable_background(corpus)
        spellings = tokenize_documents([*corpus.documents, *background]).spellings
        ngrams = ngram_settings(spellings, self.ngram, self.theta, self.alphabet)
        recipe = Recipe(ngrams, self.epochs, self.seed)
        fold_of = assign_folds(corpus.documents, FOLDS)
        fitted: list[FirstPass] = []
        held_out: dict[int, _HeldOut] = {}

        def fit_whole(report: Report) -> None:
            fitted.append(fit_first_pass(corpus, background, recipe, report))

        def fit_without(fold: int, report: Report) -> None:
            seen, unseen = corpus.subset(fold_of != fold), corpus.subset(fold_of == fold)
            first = fit_first_pass(seen, background, recipe, report)
            held_out[fold] = _HeldOut(unseen, _lesson(first, unseen))

        has_text = np.diff(corpus.tokens.document_bounds) > 0
        folds = np.unique(fold_of[has_text]).tolist()
        tasks = [partial(fit_without, fold) for fold in folds if len(folds) > 1]
        run_reporting([fit_whole, *tasks], partial(progress, "Training"), jobs)

        parts = [held_out[fold] for fold in sorted(held_out)]
        legal = fitted[0].scheme.legal_moves()
        second = fit_second_pass([part.lesson for part in parts], legal, self.seed)
        settings = {"epochs": self.epochs, "seed": self.seed}
        model = Crf(corpus.types, fitted[0], second, corpus.longest, settings)
        scores = []
        for number in range(len(parts)):
            progress("Calibrating", number, len(parts))
            scores.append(self._mention_scores(parts, number, legal, corpus.longest))
        return Trained(model, np.concatenate(scores) if scores else None)

    def _usable_background(self, corpus: Corpus) -> list[Document]:
        """Without the corpus's own articles, through which held-out folds would leak."""
        if not self._background:
            return []
        labels = Labels(corpus.types, {name: name for name in corpus.types})
        texts = {fingerprint(document.text) for document in corpus.documents}
        articles = {document.article for document in corpus.documents} - {None}
        return [
            document
            for document in labels.apply(self._background)[0]
            if fingerprint(document.text) not in texts and document.article not in articles
        ]

    def _mention_scores(
        self, parts: Sequence[_HeldOut], number: int, legal: LegalMoves, longest: int
    ) -> Floats:
        """One fold's, under a second pass that learnt from the other folds alone."""
        corpus, lesson = parts[number]
        others = [part.lesson for other, part in enumerate(parts) if other != number]
        first = Lattice(
            transitions_from_logs(lesson.log_moves, legal),
            np.exp(lesson.log_potentials).astype(np.float64),
            np.arange(len(lesson.tags)),
            lesson.bounds,
        )
        evidence = list(np.ascontiguousarray(lesson.evidence.transpose(1, 2, 0)))
        second = fit_second_pass(others, legal, self.seed).corrected(first, evidence)
        chunk_tags = TagScheme(len(corpus.types), by_neighbour=False).chunk_tags
        return ChainScores(chunk_chain(second, chunk_tags), longest).of(corpus.mentions)


def _lesson(first: FirstPass, corpus: Corpus) -> Lesson:
    tokens = corpus.tokens
    evidence = document_evidence(tokens, first.lattice(tokens), len(corpus.types))
    return Lesson(
        first.log_potentials(tokens),
        first.log_moves,
        np.ascontiguousarray(np.array(evidence).transpose(2, 0, 1)),
        first.scheme.encode(corpus.chunks, tokens.sentence_bounds),
        tokens.sentence_bounds,
    )
