"""Scoring a model, a method or another tool's output against labelled documents."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from charchunk.chunker import Chunker, as_documents, parts_of
from charchunk.errors import CharchunkError, UsageError, warn
from charchunk.evaluation.figures import figures
from charchunk.evaluation.gold import Gold
from charchunk.evaluation.intervals import RESAMPLES, intervals
from charchunk.evaluation.mistakes import mistakes
from charchunk.evaluation.output import Output
from charchunk.evaluation.result import Evaluation
from charchunk.evaluation.running import Share, run_models
from charchunk.evaluation.tally import tally
from charchunk.models.labels import Labels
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
        counted = None
        if output.pieces:
            counted = tally(gold, output, self.errors, self.jobs, self.progress)
        result = {
            **figures(gold, output, counted),
            "intervals": intervals(gold, output.best, counted, self.resamples, self.progress),
            "errors": mistakes(gold, output, counted, self.errors),
            "notes": notes,
        }
        return Evaluation(result, counted and counted.curve().where_recall_rises())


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
    parts, originals = parts_of(chunker), _labelled(documents)
    labels = _limited(parts.labels, types)
    kept, notes = labels.apply(originals)
    gold, name = Gold(kept, labels.types), name or chunker.method
    whole = Share(parts, np.arange(len(kept)))
    output = run_models(name, [whole], gold, originals, jobs, progress)
    if output.trained_on:
        warn(
            f"{name} was trained on {output.trained_on:,} of these {len(kept):,} documents, "
            "so its scores are better than they will be on new text"
        )
    return effort.score(gold, output, notes)


def _labelled(documents: Iterable[Document]) -> list[Document]:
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
