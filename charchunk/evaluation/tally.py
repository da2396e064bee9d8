"""Counting a whole ranked list without holding it.

Recall changes only at the scores of true mentions. A first pass over the candidates finds those
scores, and a second counts the rows between one and the next. So every figure is exact however
far down the list goes, and only a few pieces' candidates exist at any time.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from charchunk.evaluation.curve import ASKED_RECALLS, Curve
from charchunk.evaluation.gold import Flags, Gold, Marks, flags
from charchunk.evaluation.output import Output, Piece, Rows
from charchunk.lattice.lattice import Floats
from charchunk.parallel import ordered_map
from charchunk.progress import Progress
from charchunk.ranking.calibration import Calibration
from charchunk.text.strings import Indices

Result = TypeVar("Result")

UNLISTED = -np.inf
# Decades below 0.1, where a high-recall list spends its length, and tenths above.
RELIABILITY_EDGES = np.concatenate([[0], 10.0 ** np.arange(-8, -1), np.arange(1, 11) / 10])
_SUREST = float(np.finfo(np.float64).eps)


class MentionScores(NamedTuple):
    """For each gold mention, the score of the best row that matches it in each way."""

    exact: Floats
    around: Floats
    overlap: Floats


class _Counts(NamedTuple):
    """What adds up over pieces. A row's level is the first cut-off that lists it."""

    rows: Indices  # (type, level); the last level is below every cut-off
    overlapping: Indices  # (level,)
    tied_false: Indices  # (level,)
    promised_rows: Indices  # (asked recall,)
    reliability: Floats  # (bin, [rows, true rows, sum of probabilities])
    loss: Floats  # ()


class _Counted(NamedTuple):
    counts: _Counts
    by_document: Indices  # ([document, level, rows], entry)
    worst: Rows


@dataclass(frozen=True)
class Tally:
    """`cutoffs` fall. `promised` is (mention, asked recall): the cut-off that the model would use.

    `worst` holds the highest-scoring false rows, and perhaps others.
    """

    gold: Gold
    scores: MentionScores
    cutoffs: Floats
    counts: _Counts
    by_document: Indices
    worst: Rows
    promised: Floats | None

    def levels(self, scores: Floats) -> Indices:
        return _levels(self.cutoffs, scores)

    def _listed(self, by_level: Indices) -> Indices:
        return np.cumsum(by_level[:-1])

    def _found(self, scores: Floats) -> Indices:
        return self._listed(np.bincount(self.levels(scores), minlength=len(self.cutoffs) + 1))

    def curve(self, kind: int | None = None) -> Curve:
        """Exact matching, for all types or one."""
        rows, scores = self.counts.rows.sum(0), self.scores.exact
        if kind is not None:
            rows, scores = self.counts.rows[kind], scores[self.gold.mentions.type == kind]
        found = self._found(scores)
        return Curve(self.cutoffs, self._listed(rows), found, found, len(scores))

    def curve_for(self, chosen: Flags) -> Curve:
        """The whole list, with recall taken over some of the mentions."""
        whole, found = self.curve(), self._found(self.scores.exact[chosen])
        return Curve(self.cutoffs, whole.rows, whole.right, found, int(chosen.sum()))

    def overlap_curve(self) -> Curve:
        whole, right = self.curve(), self._listed(self.counts.overlapping)
        found = self._found(self.scores.overlap)
        return Curve(self.cutoffs, whole.rows, right, found, whole.mentions)


def tally(gold: Gold, output: Output, errors: int, jobs: int | None, progress: Progress) -> Tally:
    """Keeps the `errors` highest-scoring false rows."""

    def each(stage: str, work: Callable[[Piece], Result]) -> Iterator[Result]:
        for done, result in enumerate(ordered_map(work, output.pieces, jobs), 1):
            progress(stage, done, len(output.pieces))
            yield result

    table = np.full((3, gold.mentions.size), UNLISTED)
    # A mention that no row touches belongs to no piece, and no cut-off delivers it.
    promised = np.full((gold.mentions.size, len(ASKED_RECALLS)), np.inf)
    scored = each("Scoring mentions", lambda piece: _score(gold, output.around, piece.rows()))
    for (touched, own), piece in zip(scored, output.pieces, strict=True):
        table[:, touched] = np.maximum(table[:, touched], own)
        promised[touched] = promised_cutoffs(piece.calibration)
    scores = MentionScores(*table)
    cutoffs = np.unique(table[table > UNLISTED])[::-1].copy()

    def count(piece: Piece) -> _Counted:
        return _count(gold, piece, cutoffs, errors, output.has_probabilities)

    counts, by_document, worst = _merged(each("Counting rows", count))
    is_calibrated = all(piece.calibration for piece in output.pieces)
    return Tally(
        gold, scores, cutoffs, counts, by_document, worst, promised if is_calibrated else None
    )


def promised_cutoffs(calibration: Calibration | None) -> Floats:
    """Where `nbest` would end its list for each asked recall, supported or not."""
    if calibration is None:
        return np.full(len(ASKED_RECALLS), np.inf)
    return np.array([calibration.quiet_cutoff(recall) for recall in ASKED_RECALLS])


def _score(gold: Gold, around: Marks, rows: Rows) -> tuple[Indices, Floats]:
    """The mentions that these rows touch, and their `MentionScores`."""
    row, mention, is_exact = gold.targets.pairs(rows.marks)
    is_around = (rows.marks.start[row] == around.start[mention]) & (
        rows.marks.end[row] == around.end[mention]
    )
    touched, place = np.unique(mention, return_inverse=True)
    table = np.full((3, len(touched)), UNLISTED)
    ways = (is_exact, is_exact | is_around, np.ones_like(is_exact))
    for best, matches in zip(table, ways, strict=True):
        np.maximum.at(best, place[matches], rows.scores[row[matches]])
    return touched, table


def _levels(cutoffs: Floats, scores: Floats) -> Indices:
    return np.searchsorted(-cutoffs, -scores)


def _count(
    gold: Gold, piece: Piece, cutoffs: Floats, errors: int, has_probabilities: bool
) -> _Counted:
    marks, scores = piece.rows()
    pairs = gold.targets.pairs(marks)
    is_true = flags(marks.size, pairs.row[pairs.is_exact])
    levels, size = _levels(cutoffs, scores), len(cutoffs) + 1
    is_tied = np.append(cutoffs, np.nan)[levels] == scores
    by_type = np.bincount(marks.type * size + levels, minlength=len(gold.types) * size)
    judged = (scores, is_true) if has_probabilities else (scores[:0], is_true[:0])
    counts = _Counts(
        by_type.reshape(-1, size),
        np.bincount(levels[flags(marks.size, pairs.row)], minlength=size),
        np.bincount(levels[is_tied & ~is_true], minlength=size),
        np.array([np.sum(scores >= cutoff) for cutoff in promised_cutoffs(piece.calibration)]),
        _reliability(*judged),
        np.array(total_loss(*judged)),
    )
    is_listed = levels < len(cutoffs)
    cells = gold.document_of(marks.take(is_listed)) * size + levels[is_listed]
    cells, cell_rows = np.unique(cells, return_counts=True)
    worst = _highest(Rows(marks, scores), np.flatnonzero(~is_true), errors)
    return _Counted(counts, np.array([*np.divmod(cells, size), cell_rows]), worst)


def total_loss(probabilities: Floats, is_true: Flags) -> float:
    """In nats. No probability counts as surer than rounding allows, as in scikit-learn."""
    given = np.where(is_true, probabilities, 1 - probabilities)
    return float(-np.log(np.clip(given, _SUREST, 1 - _SUREST)).sum())


def _reliability(probabilities: Floats, is_true: Flags) -> Floats:
    bins, size = (
        np.searchsorted(RELIABILITY_EDGES[1:-1], probabilities, "right"),
        len(RELIABILITY_EDGES) - 1,
    )
    sums = [np.bincount(bins, weights, size) for weights in (None, is_true, probabilities)]
    return np.array(sums, np.float64).T


def _highest(rows: Rows, among: Indices, count: int) -> Rows:
    """Highest score first, ties by position."""
    if 0 < count < len(among):
        among = among[rows.scores[among] >= np.partition(rows.scores[among], -count)[-count]]
    marks, scores = rows.marks.take(among), rows.scores[among]
    order = (
        np.lexsort((marks.type, marks.end, marks.start, -scores))[:count] if count else among[:0]
    )
    return Rows(marks.take(order), scores[order])


def _merged(pieces: Iterator[_Counted]) -> _Counted:
    total, by_document, worst = next(pieces)
    entries, lists = [by_document], [worst]
    for counts, by_document, worst in pieces:
        total = _Counts._make(mine + more for mine, more in zip(total, counts, strict=True))
        entries.append(by_document)
        lists.append(worst)
    return _Counted(total, np.concatenate(entries, axis=1), _joined(lists))


def _joined(lists: Sequence[Rows]) -> Rows:
    rows = Rows(Marks.join(x.marks for x in lists), np.concatenate([x.scores for x in lists]))
    return _highest(rows, np.arange(rows.marks.size), rows.marks.size)
