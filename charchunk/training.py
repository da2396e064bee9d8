"""Making a chunker from labelled documents, and refitting its cut-offs."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from charchunk.chunker import Chunker, parts_of
from charchunk.errors import CharchunkError, UsageError, counted, warn
from charchunk.lattice.lattice import Floats
from charchunk.model_file import Parts
from charchunk.models.corpus import Corpus
from charchunk.models.labels import Labels
from charchunk.models.methods import DEFAULT_METHOD, make_trainer
from charchunk.models.provenance import Provenance
from charchunk.models.trainer import mention_scores
from charchunk.progress import Progress, silent
from charchunk.ranking.calibration import Calibration, mentions_needed, round_down
from charchunk.ranking.request import DEFAULT_RECALL
from charchunk.text.document import Document

Notes = Callable[[str], object]


def train(
    documents: Iterable[Document],
    *,
    method: str = DEFAULT_METHOD,
    types: str | Sequence[str] | None = None,
    credit: str = "",
    jobs: int | None = None,
    progress: Progress = silent,
    notes: Notes | None = None,
    **settings: Any,
) -> Chunker:
    """Train a model, and calibrate it by cross-fitting on the same documents.

    `types` picks labels, as in "Gene,Disease"; "Gene+FamilyName" learns two labels as one type.
    `notes` is called with a line on each kind of mention that could not be used as it stood.
    """
    try:
        trainer = make_trainer(method, settings)
        everything = list(documents)
        is_labelled = types is not None or any(document.mentions for document in everything)
        own_types = () if is_labelled else trainer.own_types()
        if own_types:
            labels, kept = Labels(own_types, {name: name for name in own_types}), everything
        else:
            labels = Labels.choose(everything, types)
            kept, left_out = labels.apply(everything)
            _tell(notes, left_out)
        corpus = Corpus(kept, labels.types, trainer.tokenize)
        _tell(notes, corpus.notes())
        if not own_types and not len(corpus.chunks.first):
            raise CharchunkError("no mention can be learnt from: each must lie within a sentence")
        model, held_out = trainer.train(corpus, progress, jobs)
    except ValueError as error:
        raise UsageError(str(error)) from error
    names = _names(documents)
    calibration = None
    if held_out is not None:
        calibration = _calibration(held_out, names)
    elif model.has_span_scores and not own_types:
        warn(
            "the model is not calibrated, since that takes at least 2 articles, and "
            f"{mentions_needed(DEFAULT_RECALL)} mentions for recall {DEFAULT_RECALL}"
        )
    provenance = Provenance.of([*kept, *trainer.other_documents()], names, credit)
    return Chunker(Parts(model, labels, provenance, calibration))


def calibrate(
    chunker: Chunker, documents: Iterable[Document], *, notes: Notes | None = None
) -> Chunker:
    """The same model, with cut-offs from a labelled sample that it was not trained on."""
    parts = parts_of(chunker)
    parts.model.require_span_scores()
    sample, left_out = parts.labels.apply(documents)
    _tell(notes, left_out)
    was_seen = parts.provenance.saw_documents(sample)
    unseen = [sample[number] for number in np.flatnonzero(~was_seen)]
    if not any(document.mentions for document in unseen):
        raise CharchunkError(
            "the model was trained on these documents, so their scores would promise too much; "
            "calibrate on labelled documents that it has not seen"
        )
    if was_seen.any():
        warn(f"left out {counted(int(was_seen.sum()), 'document')} that the model was trained on")
    calibration = _calibration(mention_scores(parts.model, unseen), _names(documents))
    return Chunker(Parts(parts.model, parts.labels, parts.provenance, calibration))


def _calibration(scores: Floats, names: Sequence[str]) -> Calibration:
    calibration = Calibration(np.sort(scores), ", ".join(names) or "labelled documents")
    if not calibration.supports(DEFAULT_RECALL):
        warn(
            f"{calibration.description} support a recall of at most "
            f"{round_down(calibration.highest_recall)}; recall {DEFAULT_RECALL} takes at least "
            f"{mentions_needed(DEFAULT_RECALL)} that the model can propose"
        )
    return calibration


def _names(documents: Iterable[Document]) -> list[str]:
    """The files behind a `read`, without their folders, which are nobody else's business."""
    return [PurePath(name).name for name in getattr(documents, "names", ())]


def _tell(notes: Notes | None, lines: Sequence[str]) -> None:
    for line in lines:
        if notes is not None:
            notes(line)
