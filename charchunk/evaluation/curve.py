"""Precision-recall curves, and the figures that are read off them."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from charchunk.lattice.lattice import Floats
from charchunk.text.strings import Indices

# Those of the table in Carpenter (2007).
RECALLS = (0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999)
ASKED_RECALLS = (0.9, 0.95, 0.99, 0.999, 0.9999)


@dataclass(frozen=True)
class Curve:
    """The list as it stands at each falling cut-off. Tied rows enter together.

    `rows` are listed, of which `right` are right, and they find `found` of all the `mentions`.
    With exact matching, `right` and `found` are the same.
    """

    cutoffs: Floats
    rows: Indices
    right: Indices
    found: Indices
    mentions: int

    def where_recall_rises(self) -> "Curve":
        rises = np.diff(self.found, prepend=0) > 0
        columns = (self.rows[rises], self.right[rises], self.found[rises])
        return Curve(self.cutoffs[rises], *columns, self.mentions)

    @property
    def precision(self) -> Floats:
        return self.right / np.maximum(self.rows, 1)

    @property
    def recall(self) -> Floats:
        return self.found / self.mentions

    @property
    def f1(self) -> Floats:
        precision, recall = self.precision, self.recall
        total = precision + recall
        return 2 * precision * recall / np.where(total > 0, total, 1)

    @property
    def highest_recall(self) -> float:
        return int(self.found.max(initial=0)) / self.mentions

    @property
    def average_precision(self) -> float:
        """The mean over all mentions of the precision where each is found; zero if it never is."""
        return float(np.sum(np.diff(self.found, prepend=0) * self.precision)) / self.mentions

    def point_at(self, recall: float) -> int | None:
        """The shortest list with at least this recall, if there is one."""
        needed = math.ceil(Fraction(str(recall)) * self.mentions)
        point = int(np.searchsorted(self.found, needed))
        return point if point < len(self.found) else None

    def precision_at(self, recall: float) -> float | None:
        point = self.point_at(recall)
        return None if point is None else int(self.right[point]) / int(self.rows[point])

    def rows_at(self, recall: float) -> int | None:
        point = self.point_at(recall)
        return None if point is None else int(self.rows[point])


def roc_area(curve: Curve, tied_false: Indices, negatives: int) -> float | None:
    """The chance that a mention outranks a false candidate, with half for a tie.

    `tied_false` counts the false rows whose score is exactly each cut-off. A mention that is
    never listed outranks none.
    """
    if not negatives:
        return None
    outranked = negatives - (curve.rows - curve.right) + tied_false / 2
    return float(np.sum(np.diff(curve.found, prepend=0) * outranked)) / curve.mentions / negatives
