"""The way from documents to a ranked table: batches, candidates, groups, order, final columns."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from charchunk.errors import UsageError
from charchunk.lattice.chunks import SMALLEST_PROBABILITY
from charchunk.models.model import Model
from charchunk.parallel import ordered_map
from charchunk.ranking.calibration import Calibration
from charchunk.ranking.candidates import DOCUMENT, candidate_rows
from charchunk.ranking.grouping import by_name, by_site, merge_names, name_leaders, site_leaders
from charchunk.ranking.ordering import by_probability, most_probable_first
from charchunk.ranking.request import Request
from charchunk.table import Block, compact, join, numbers, row_count, take
from charchunk.text.batch import in_groups
from charchunk.text.document import Document

_LEADING_COLUMNS = ("doc_id", "start", "end", "text", "type", "probability")


class Batch(NamedTuple):
    first_document: int
    documents: list[Document]


def in_batches(documents: Iterable[Document]) -> Iterator[Batch]:
    """At least one batch, so that even an empty table has its columns."""
    done = 0
    for group in in_groups(documents):
        yield Batch(done, group)
        done += len(group)
    if not done:
        yield Batch(0, [])


class Listing:
    """One run of a request. With `top`, the `cutoff` rises as the documents are read."""

    def __init__(self, model: Model, calibration: Calibration | None, request: Request) -> None:
        self.model, self.calibration, self.request = model, calibration, request
        model.require_span_scores()
        if request.wanted_recall is None:
            self.cutoff = request.min_prob or 0.0
        elif calibration is None:
            raise UsageError(
                "this model is not calibrated, so it cannot promise a recall; give a least "
                "probability or a top count, or calibrate it on a labelled sample"
            )
        else:
            self.cutoff = calibration.cutoff(request.wanted_recall)

    def table(self, documents: Iterable[Document], jobs: int | None = None) -> Iterator[Block]:
        return self.arranged(self.blocks(documents, jobs), jobs)

    def blocks(self, documents: Iterable[Document], jobs: int | None = None) -> Iterator[Block]:
        """The rows that make the cut, by position, before they are ordered and numbered."""
        if self.request.top is not None:
            candidates = ordered_map(self._best_of, in_batches(documents), jobs)
            yield self._top_rows(candidates, self.request.top)
        elif self.request.group == "name":
            yield from merge_names(ordered_map(self._rows_of, in_batches(documents), jobs))
        else:
            yield from ordered_map(self._rows_of, in_batches(documents), jobs)

    def arranged(self, blocks: Iterable[Block], jobs: int | None = 1) -> Iterator[Block]:
        ordered = by_probability(blocks, jobs) if self.request.order == "rank" else blocks
        return with_final_columns(ordered, self.calibration)

    def _scored(self, batch: Batch) -> Callable[[float], Block]:
        """Gives the batch's candidates at or above any cut-off."""
        tokens = self.model.tokenize(batch.documents)
        scores = self.model.span_scores(tokens)
        types, context = self.model.types, self.request.context
        return lambda cutoff: candidate_rows(
            tokens, types, *scores.above(cutoff), batch.first_document, context
        )

    def _rows_of(self, batch: Batch) -> Block:
        rows = self._grouped(self._scored(batch)(self.cutoff))
        return compact(rows) if self.request.group == "name" else rows

    def _grouped(self, block: Block) -> Block:
        if self.request.group is None:
            return block
        return by_site(block) if self.request.group == "site" else by_name(block)

    def _best_of(self, batch: Batch) -> Block:
        """All of a batch's candidates that could be among the top rows of the whole list."""
        above, trial = self._scored(batch), 0.25
        while True:
            floor = max(self.cutoff, SMALLEST_PROBABILITY)
            block, cutoff = self._trimmed(above(max(trial, floor)))
            if cutoff or trial <= floor:
                return block
            trial *= trial

    def _trimmed(self, block: Block) -> tuple[Block, float]:
        """The candidates down to the last of the top rows, and its probability; else zero."""
        probabilities = leading = numbers(block, "probability")
        if self.request.group is not None:
            leaders = site_leaders if self.request.group == "site" else name_leaders
            leading = probabilities[leaders(block) == np.arange(len(probabilities))]
        count = self.request.top or 0
        cutoff = float(np.partition(leading, -count)[-count]) if len(leading) >= count else 0.0
        return compact(take(block, probabilities >= cutoff)), cutoff

    def _top_rows(self, blocks: Iterable[Block], count: int) -> Block:
        held: list[Block] = []
        for block in blocks:
            held.append(block)
            if sum(map(row_count, held[1:])) >= row_count(held[0]):
                best, self.cutoff = self._trimmed(join(held))
                held = [best]
        best, self.cutoff = self._trimmed(join(held))
        rows = self._grouped(best)
        return take(rows, np.sort(most_probable_first(numbers(rows, "probability"))[:count]))


def with_final_columns(blocks: Iterable[Block], calibration: Calibration | None) -> Iterator[Block]:
    """Number the rows, and add the recall at each."""
    done = 0
    for block in blocks:
        probabilities = numbers(block, "probability")
        unknown = np.full(len(probabilities), np.nan)
        yield {
            "rank": np.arange(done, done + len(probabilities)) + 1,
            **{name: block[name] for name in _LEADING_COLUMNS},
            "recall": unknown if calibration is None else calibration.recall_at(probabilities),
            **{name: column for name, column in block.items() if name != DOCUMENT},
        }
        done += len(probabilities)
