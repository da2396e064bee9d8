"""Scoring a model, a method or another tool's output against labelled documents."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from charchunk.chunker import Chunker, as_documents, parts_of
from charchunk.errors import CharchunkError, UsageError, counted, warn
from charchunk.evaluation.figures import figures
from charchunk.evaluation.folds import trained_shares
from charchunk.evaluation.gold import Gold
from charchunk.evaluation.intervals import RESAMPLES, intervals
from charchunk.evaluation.list_output import list_output
from charchunk.evaluation.mistakes import mistakes
from charchunk.evaluation.output import Output
from charchunk.evaluation.predictions import read_predictions
from charchunk.evaluation.result import Evaluation
from charchunk.evaluation.running import Share, run_models
from charchunk.evaluation.tally import tally
from charchunk.files import PathLike
from charchunk.models.labels import Labels
from charchunk.models.methods import DEFAULT_METHOD
from charchunk.progress import Progress, silent
from charchunk.text.document import Document

ERRORS = 20
Types = str | Sequence[str] | None


@dataclass(frozen=True)
class _Effort:
    errors: int
    resamples: int
    jobs: int | None
    progress: Progress

    def __post_init__(self) -> None:
        if self.errors < 0 or self.resamples < 0:
            raise UsageError("errors and resamples are counts, and cannot be negative")

    def score(self, gold: Gold, output: Output, notes: list[str]) -> Evaluation:
        if overlap := _training_overlap(gold, output):
            warn(overlap)
        ranked = None
        if output.pieces:
            ranked = tally(gold, output, self.errors, self.jobs, self.progress)
        result = {
            **figures(gold, output, ranked),
            "intervals": intervals(gold, output.best, ranked, self.resamples, self.progress),
            "errors": mistakes(gold, output, ranked, self.errors),
            "training_warning": overlap,
            "notes": [*notes, *_unlabelled_types(gold, output)],
        }
        return Evaluation(result, ranked.curve().where_recall_rises() if ranked else None)


def evaluate(
    chunker: Chunker,
    documents: Iterable[Document],
    *,
    name: str | None = None,
    types: Types = None,
    errors: int = ERRORS,
    resamples: int = RESAMPLES,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Evaluation:
    """Score a model on labelled documents. `name` is what tables and plots call it.

    `types` limits scoring to some of the model's types. The `errors` worst of each kind are kept.
    Intervals come from `resamples` bootstrap samples; 0 skips them.
    """
    effort = _Effort(errors, resamples, jobs, progress)
    if not isinstance(chunker, Chunker):
        raise UsageError(f"expected a model from load or train, not {type(chunker).__name__}")
    parts, originals = parts_of(chunker), labelled(documents)
    labels = _limited(parts.labels, types)
    kept, notes = labels.apply(originals)
    gold, name = Gold(kept, labels.types), name or chunker.method
    whole = Share(parts, np.arange(len(kept)))
    output = run_models(name, [whole], gold, originals, jobs, progress)
    return effort.score(gold, output, notes)


def evaluate_predictions(
    file: PathLike,
    documents: Iterable[Document],
    *,
    name: str | None = None,
    types: Types = None,
    errors: int = ERRORS,
    resamples: int = RESAMPLES,
    progress: Progress = silent,
) -> Evaluation:
    """Score a file of any tool's predictions: a table of spans, or annotated documents.

    `types` picks labels on both sides; "Gene+GENE_OR_PROTEIN" counts two as one.
    """
    effort = _Effort(errors, resamples, 1, progress)
    originals = labelled(documents)
    progress("Reading predictions", 0, None)
    predictions = read_predictions(file, originals)
    return effort.score(*list_output(name or os.fspath(file), predictions, originals, types))


def cross_validate(
    documents: Iterable[Document],
    *,
    folds: int = 5,
    method: str = DEFAULT_METHOD,
    name: str | None = None,
    types: Types = None,
    errors: int = ERRORS,
    resamples: int = RESAMPLES,
    jobs: int | None = None,
    progress: Progress = silent,
    **settings: Any,
) -> Evaluation:
    """Score each fold by a model trained and calibrated on the others, and pool the lists.

    `method`, `types` and `settings` are those of `train`.
    """
    effort = _Effort(errors, resamples, jobs, progress)
    originals = labelled(documents)
    labels = Labels.choose(originals, types)
    kept, notes = labels.apply(originals)
    gold, name = Gold(kept, labels.types), name or f"{folds}-fold {method}"
    shares = trained_shares(kept, folds, progress, method=method, jobs=jobs, **settings)
    return effort.score(gold, run_models(name, shares, gold, originals, jobs, progress), notes)


def _training_overlap(gold: Gold, output: Output) -> str | None:
    """Corpora share scraps such as "Biol.", so documents without mentions raise no alarm."""
    seen = [gold.documents[n] for n in (() if output.trained_on is None else output.trained_on)]
    if mentions := sum(len(document.mentions) for document in seen):
        return (
            f"{output.name} was trained on {len(seen):,} of these "
            f"{counted(len(gold.documents), 'document')}, with {mentions:,} of the "
            f"{counted(gold.mentions.size, 'mention')}; it does better on those than on new text"
        )
    return None


def _unlabelled_types(gold: Gold, output: Output) -> list[str]:
    absent = np.setdiff1d(np.arange(len(gold.types)), gold.mentions.type)
    if not len(absent) or output.token_accuracy is not None:
        return []
    names = ", ".join(gold.types[kind] for kind in absent)
    return [f"the corpus labels no {names}, so any such prediction is false; see --types"]


def labelled(documents: Iterable[Document]) -> list[Document]:
    """The documents in memory. Fails if none has a label."""
    originals = list(as_documents(documents))
    if not any(document.mentions for document in originals):
        names = ", ".join(getattr(documents, "names", ())) or "the corpus"
        raise CharchunkError(
            f"{names}: no labelled mentions to score against. It must be in a format with "
            "annotations, such as PubTator, BioC, brat, CoNLL, or BC2GM with its GENE.eval"
        )
    return originals


def _limited(labels: Labels, wanted: Types) -> Labels:
    """A model's labels, with only the `wanted` types. "Gene+Protein" counts both as Gene."""
    if wanted is None:
        return labels
    meanings: dict[str, str | None] = {}
    for group in wanted.split(",") if isinstance(wanted, str) else wanted:
        names = [name.strip() for name in group.split("+")]
        if (kind := labels.type_of(names[0])) is None:
            raise UsageError(
                f"the model has no type {names[0]!r}; its types are {', '.join(labels.types)}"
            )
        meanings |= dict.fromkeys(names, kind)
    kinds = tuple(kind for kind in labels.types if kind in meanings.values())
    known = {label: kind if kind in kinds else None for label, kind in labels.meanings.items()}
    return Labels(kinds, known | meanings)
