"""What a training method provides, and cross-fitting for those that need nothing special."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from charchunk.lattice.lattice import Floats
from charchunk.models.corpus import Corpus, assign_folds, tokenize_documents
from charchunk.models.model import Model
from charchunk.parallel import ordered_map
from charchunk.progress import Progress
from charchunk.text.batch import in_groups
from charchunk.text.document import Document
from charchunk.text.tokens import Tokens


class Trained(NamedTuple):
    """`held_out` has each mention's probability under a model that never saw its article.

    It is None if the model has no probabilities, or there was no second article to hold out.
    """

    model: Model
    held_out: Floats | None


@dataclass(frozen=True)
class Trainer(ABC):
    """A method's settings are its trainer's fields. A bad value raises ValueError."""

    def tokenize(self, documents: Sequence[Document]) -> Tokens:
        return tokenize_documents(documents)

    def other_documents(self) -> Sequence[Document]:
        """Labelled documents that a setting brings in beside the corpus."""
        return ()

    def own_types(self) -> tuple[str, ...]:
        """The types of a model learnt from text alone. None, if the method needs labels."""
        return ()

    @abstractmethod
    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained: ...


def cross_fit(
    fit: Callable[[Corpus], Model],
    corpus: Corpus,
    progress: Progress,
    jobs: int | None,
    folds: int = 10,
) -> Trained:
    """Fit a model to the whole corpus, and one to each fold's complement to score that fold."""
    progress("Training", 0, 1)
    model = fit(corpus)
    progress("Training", 1, 1)
    fold_of = assign_folds(corpus.documents, folds)
    folds = int(fold_of.max()) + 1
    if folds < 2 or not model.has_span_scores:
        return Trained(model, None)

    def held_out(fold: int) -> Floats:
        unseen = list(compress(corpus.documents, fold_of == fold))
        return mention_scores(fit(corpus.subset(fold_of != fold)), unseen)

    scores: list[Floats] = []
    progress("Calibrating", 0, folds)
    for fold_scores in ordered_map(held_out, range(folds), jobs):
        scores.append(fold_scores)
        progress("Calibrating", len(scores), folds)
    return Trained(model, np.concatenate(scores))


def mention_scores(model: Model, documents: Sequence[Document]) -> Floats:
    """For each mention in order, the probability of the smallest run of tokens around it."""
    batches = (Corpus(group, model.types, model.tokenize) for group in in_groups(documents))
    scores = [model.span_scores(batch.tokens).of(batch.mentions) for batch in batches]
    return np.concatenate([np.empty(0), *scores])
