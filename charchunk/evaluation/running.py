"""Running models over a corpus."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from charchunk.evaluation.gold import Flags, Gold, Marks, Targets
from charchunk.evaluation.output import Output, Piece, Rows, Seen
from charchunk.lattice.chunks import Spans, chunks_above
from charchunk.lattice.lattice import Floats
from charchunk.model_file import Parts
from charchunk.models.model import ChainScores, SpanScores
from charchunk.parallel import ordered_map
from charchunk.progress import Progress
from charchunk.text.batch import BATCH_CHARACTERS
from charchunk.text.document import Document
from charchunk.text.strings import Indices

_MOST_ROWS = 1 << 19
_Candidates = Callable[[], tuple[Spans, Floats]]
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
    pieces: list[Piece]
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
        groups = list(_split(share, gold))
        work = ordered_map(lambda batch: _run(batch, gold, originals, owners), groups, jobs)
        for done, batch in enumerate(work, 1):
            batches.append(batch)
            progress("Tagging", done, len(groups))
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
        [piece for batch in batches for piece in batch.pieces],
        _CANDIDATES,
        seen=seen,
        token_accuracy=_token_accuracy(batches, best, gold),
        trained_on=np.concatenate([batch.trained_on for batch in batches]),
    )


def _split(share: Share, gold: Gold) -> Iterator[Share]:
    lengths = np.diff(gold.bounds)[share.documents]
    breaks = np.flatnonzero(np.diff((np.cumsum(lengths) - lengths) // BATCH_CHARACTERS)) + 1
    return (Share(share.parts, numbers) for numbers in np.split(share.documents, breaks))


def _windows(scores: SpanScores) -> list[_Candidates]:
    """Every candidate once. A lattice's come a bounded number at a time, however long the text."""
    if not isinstance(scores, ChainScores):
        return [lambda: scores.above(0.0)]
    chain, longest = scores.chain, scores.longest
    size = max(_MOST_ROWS // (longest * chain.shape[1]), 1)

    def beginning_in(opening: int) -> tuple[Spans, Floats]:
        spans, probabilities = chunks_above(chain[opening : opening + size + longest], longest, 0.0)
        first, last, kind = (column[: np.searchsorted(spans.first, size)] for column in spans)
        return Spans(first + opening, last + opening, kind), probabilities[: len(first)]

    return [partial(beginning_in, opening) for opening in range(0, max(len(chain), 1), size)]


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

    def rows(candidates: _Candidates) -> Rows:
        spans, probabilities = candidates()
        marks, is_wanted = placed(spans)
        return Rows(marks, probabilities[is_wanted])

    windows = _windows(model.span_scores(tokens)) if model.has_span_scores else []
    mentions = np.flatnonzero(np.isin(owners, numbers))
    own, best = gold.mentions.take(mentions), placed(model.best_spans(tokens))[0]
    saw_names = parts.provenance.saw_names
    every_token = Marks(starts, ends, np.zeros_like(starts))
    return _Batch(
        mentions,
        _tokens_around(own, starts, ends),
        best,
        Seen(saw_names(gold.texts(own)), saw_names(gold.texts(best))),
        [Piece(partial(rows, window), parts.calibration) for window in windows],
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
