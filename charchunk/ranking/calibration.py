"""Turning a recall into a cut-off, from the scores of held-out true mentions.

A new true mention is as likely to fall in any of the n + 1 gaps between n sorted held-out
scores. So cutting at the k-th smallest keeps a share 1 - k / (n + 1) of new mentions on average,
however badly the model's own probabilities are scaled. That holds for text, and a boundary
convention, like the calibration set's.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from charchunk.errors import UsageError, counted, warn
from charchunk.lattice.chunks import SMALLEST_PROBABILITY
from charchunk.lattice.lattice import Floats

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Calibration:
    """`scores` are sorted. A mention that the model cannot propose scores zero."""

    scores: Floats
    source: str

    def __post_init__(self) -> None:
        in_range = np.all((self.scores >= 0) & (self.scores <= 1))
        if not (len(self.scores) and in_range and np.all(np.diff(self.scores) >= 0)):
            raise ValueError("the calibration scores are not sorted probabilities")

    @property
    def description(self) -> str:
        return f"{counted(len(self.scores), 'held-out mention')} of {self.source}"

    @property
    def highest_recall(self) -> float:
        return np.count_nonzero(self.scores) / (len(self.scores) + 1)

    def supports(self, recall: float) -> bool:
        return self._place(recall) > len(self.scores) - int(np.count_nonzero(self.scores))

    def cutoff(self, recall: float) -> float:
        """The cut-off for `recall`; or, with a warning, the lowest that the data supports."""
        if not self.supports(recall):
            self._warn_unsupported(recall)
        return self.quiet_cutoff(recall)

    def quiet_cutoff(self, recall: float) -> float:
        """`cutoff` without the warning."""
        if self.supports(recall):
            return float(self.scores[self._place(recall) - 1])
        return float(self.scores[self.scores > 0].min(initial=1.0))

    def _warn_unsupported(self, recall: float) -> None:
        unreachable = len(self.scores) - int(np.count_nonzero(self.scores))
        remedy = (
            f"the model cannot propose {unreachable:,} of them"
            if unreachable
            else f"that takes at least {mentions_needed(recall):,}"
        )
        warn(
            f"{self.description} cannot support recall {recall}: {remedy}. "
            f"Using the highest recall that they support, {round_down(self.highest_recall)}"
        )

    def recall_at(self, probabilities: Floats) -> Floats:
        """The expected share of true mentions at or above each probability."""
        below = np.searchsorted(self.scores, np.maximum(probabilities, SMALLEST_PROBABILITY))
        recalls: Floats = (len(self.scores) - below) / (len(self.scores) + 1)
        return recalls

    def lower_bound(self, cutoff: float) -> float:
        """With 95% confidence, recall at `cutoff` is at least this.

        It is the Clopper-Pearson bound, which treats mentions as independent.
        """
        size = len(self.scores)
        misses = np.arange(np.searchsorted(self.scores, max(cutoff, SMALLEST_PROBABILITY)) + 1)
        if misses[-1] == size:
            return 0.0
        log_choices = np.cumsum(np.log(np.append(1, (size - misses[:-1]) / misses[1:])))
        # Bisection costs a millisecond; importing SciPy for it would cost a third of a second.
        low, high = 0.0, 1.0
        for _ in range(40):
            recall = (low + high) / 2
            terms = log_choices + misses * math.log1p(-recall) + (size - misses) * math.log(recall)
            low, high = (recall, high) if np.exp(terms).sum() < 1 - CONFIDENCE else (low, recall)
        return low

    def promise(self, cutoff: float) -> str:
        """What a list that ends at `cutoff` can be expected to hold, in a sentence."""
        expected = float(self.recall_at(np.array([cutoff]))[0])
        return (
            f"Expected recall {round_down(expected)}; 95% lower bound "
            f"{round_down(self.lower_bound(cutoff))}, on text like the calibration set: "
            f"{self.description}."
        )

    def _place(self, recall: float) -> int:
        return math.floor(_miss_rate(recall) * (len(self.scores) + 1))


def check_recall(recall: float) -> None:
    if not 0 < recall < 1:
        hint = f"; for {recall:g}% write {recall / 100:.10g}" if 1 < recall < 100 else ""
        raise UsageError(f"recall must be above 0 and below 1, not {recall:g}{hint}")


def mentions_needed(recall: float) -> int:
    return math.ceil(1 / _miss_rate(recall)) - 1


def round_down(recall: float) -> str:
    """A recall with two telling digits of its miss rate, never overstated: 0.99983."""
    places = max(3, 1 - math.floor(math.log10(1 - recall) + 1e-9))
    return f"{math.floor(round(recall * 10**places, 6)) / 10**places:.{places}f}"


def _miss_rate(recall: float) -> Fraction:
    """Exact in decimal: as floats, (1 - 0.9) * 10 falls short of 1."""
    check_recall(recall)
    return 1 - Fraction(str(float(recall)))
