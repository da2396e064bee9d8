"""The models of a cross-validation."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from charchunk.chunker import parts_of
from charchunk.errors import CharchunkError, CharchunkWarning, UsageError, counted
from charchunk.evaluation.running import Share
from charchunk.models.corpus import assign_folds
from charchunk.progress import Progress
from charchunk.text.document import Document
from charchunk.training import train


def trained_shares(
    documents: Sequence[Document], folds: int, progress: Progress, **training: Any
) -> Iterator[Share]:
    """Each fold, with a model of all the others. They are trained as they are asked for."""
    if folds < 2:
        raise UsageError(f"cross-validation takes at least 2 folds, not {folds}")
    fold_of = assign_folds(documents, min(folds, len(documents)))
    if (articles := int(fold_of.max()) + 1) < folds:
        raise CharchunkError(
            f"the corpus has {counted(articles, 'distinct article')}: too few for {folds} folds"
        )
    if len(set(fold_of[[bool(document.mentions) for document in documents]])) < 2:
        raise CharchunkError("all the mentions fall in one fold, which leaves none to train on")
    for fold in range(folds):

        def within(stage: str, done: int, total: int | None, number: int = fold + 1) -> None:
            progress(f"Fold {number} of {folds}: {stage.lower()}", done, total)

        others = [documents[number] for number in np.flatnonzero(fold_of != fold).tolist()]
        with warnings.catch_warnings():
            # The results say which recalls the folds' calibrations support.
            warnings.filterwarnings(
                "ignore", ".*(not calibrated|support a recall)", CharchunkWarning
            )
            chunker = train(others, progress=within, **training)
        yield Share(parts_of(chunker), np.flatnonzero(fold_of == fold))
