"""Running models over a corpus."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from charchunk.evaluation.gold import Flags, Gold, Marks, Targets
from charchunk.evaluation.output import Output, Piece, Rows, Seen
from charchunk.lattice.chunks import Spans
from charchunk.model_file import Parts
from charchunk.parallel import ordered_map
from charchunk.progress import Progress
from charchunk.text.batch import BATCH_CHARACTERS
from charchunk.text.document import Document
from charchunk.text.strings import Indices

_CANDIDATES = "every span to which the model gives a probability above zero"


class Share(NamedTuple):
    """A model, and the numbers of the documents that it answers for, in order."""

    parts: Parts
    documents: Indices


@dataclass(frozen=True)
class _Batch:
    """`mentions` numbers the gold mentions that `around` and `seen.mentions` are about."""

    mentions: Indices
    around: Marks
    best: Marks
    seen: Seen
    piece: Piece | None
    tokens: Marks | None
    trained_on: Indices


def run_models(
    name: str,
    shares: Iterable[Share],
    gold: Gold,
    originals: Sequence[Document],
    jobs: int | None,
    progress: Progress,
) -> Output:
    """`originals` are the gold documents before any of their labels were left out."""
    batches: list[_Batch] = []
    owners = gold.document_of(gold.mentions)
    for share in shares:
        smaller = list(_split(share, gold))
        work = ordered_map(lambda batch: _run(batch, gold, originals, owners), smaller, jobs)
        for done, batch in enumerate(work, 1):
            batches.append(batch)
            progress("Tagging", done, len(smaller))
    order = np.argsort(np.concatenate([batch.mentions for batch in batches]))
    best = Marks.join(batch.best for batch in batches)
    seen = Seen(
        np.concatenate([batch.seen.mentions for batch in batches])[order],
        np.concatenate([batch.seen.best for batch in batches]),
    )
    return Output(
        name,
        best,
        "each sentence's best analysis",
        Marks.join(batch.around for batch in batches).take(order),
        [batch.piece for batch in batches if batch.piece is not None],
        _CANDIDATES,
        seen=seen,
        token_accuracy=_token_accuracy(batches, best, gold),
        trained_on=np.concatenate([batch.trained_on for batch in batches]),
    )


def _split(share: Share, gold: Gold) -> Iterator[Share]:
    """Smaller batches than a listing's, since every span of every type will be listed."""
    model = share.parts.model
    size = BATCH_CHARACTERS // (2 * len(model.types) if model.has_span_scores else 1)
    lengths = np.diff(gold.bounds)[share.documents]
    breaks = np.flatnonzero(np.diff((np.cumsum(lengths) - lengths) // max(size, 1))) + 1
    return (Share(share.parts, numbers) for numbers in np.split(share.documents, breaks))


def _run(share: Share, gold: Gold, originals: Sequence[Document], owners: Indices) -> _Batch:
    parts, numbers = share
    model, documents = parts.model, [originals[number] for number in numbers.tolist()]
    tokens = model.tokenize(documents)
    shifts = gold.bounds[numbers] - tokens.text.bounds[:-1]
    shifts = np.repeat(shifts, np.diff(tokens.document_bounds))
    starts, ends = tokens.starts + shifts, tokens.ends + shifts
    kinds = np.array([gold.types.index(t) if t in gold.types else -1 for t in model.types])

    def placed(spans: Spans) -> tuple[Marks, Flags]:
        marks = Marks(starts[spans.first], ends[spans.last], kinds[spans.type])
        is_wanted = marks.type >= 0
        return marks if is_wanted.all() else marks.take(is_wanted), is_wanted

    piece = None
    if model.has_span_scores:
        scores = model.span_scores(tokens)

        def rows() -> Rows:
            spans, probabilities = scores.above(0.0)
            marks, is_wanted = placed(spans)
            return Rows(marks, probabilities[is_wanted])

        piece = Piece(rows, parts.calibration)
    mentions = np.flatnonzero(np.isin(owners, numbers))
    own, best = gold.mentions.take(mentions), placed(model.best_spans(tokens))[0]
    saw_names = parts.provenance.saw_names
    every_token = Marks(starts, ends, np.zeros_like(starts))
    return _Batch(
        mentions,
        _tokens_around(own, starts, ends),
        best,
        Seen(saw_names(gold.texts(own)), saw_names(gold.texts(best))),
        piece,
        every_token if _all_labelled(every_token, documents, gold.bounds[numbers]) else None,
        numbers[parts.provenance.saw_documents(documents)],
    )


def _tokens_around(marks: Marks, starts: Indices, ends: Indices) -> Marks:
    """The smallest run of these tokens around each span; the span itself if it touches none."""
    first, last = (
        np.searchsorted(ends, marks.start, "right"),
        np.searchsorted(starts, marks.end) - 1,
    )
    around, touches = Marks(marks.start.copy(), marks.end.copy(), marks.type), first <= last
    around.start[touches], around.end[touches] = starts[first[touches]], ends[last[touches]]
    return around


def _all_labelled(tokens: Marks, documents: Sequence[Document], offsets: Indices) -> bool:
    labelled = Marks.of(
        (offset + mention.start, offset + mention.end, 0)
        for offset, document in zip(offsets.tolist(), documents, strict=True)
        for mention in document.mentions
    )
    return labelled.size >= tokens.size and bool(Targets(labelled).holds(tokens).all())


def _token_accuracy(batches: Sequence[_Batch], best: Marks, gold: Gold) -> float | None:
    """A token whose label the model has never seen counts as wrong."""
    labelled = [batch.tokens for batch in batches if batch.tokens is not None]
    tokens = Marks.join(labelled)
    if len(labelled) < len(batches) or not tokens.size:
        return None
    right = best.take(gold.targets.holds(best))
    return float(Targets(right.untyped()).holds(tokens).mean())
