"""An evaluation as the library returns it."""

from typing import TYPE_CHECKING, Any

from charchunk.errors import UsageError
from charchunk.evaluation.curve import Curve

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Evaluation(dict[str, Any]):
    """The figures of `charchunk evaluate --json`, as a dictionary that can also draw itself."""

    def __init__(self, figures: dict[str, Any], curve: Curve | None) -> None:
        super().__init__(figures)
        self._curve = curve

    def curve(self) -> dict[str, Any]:
        """The points where recall rises, as NumPy arrays by column name."""
        if (curve := self._curve) is None:
            raise UsageError(f"{self['name']} gives no scores to rank by, so it has no curve")
        return {
            "cutoff": curve.cutoffs.copy(),
            "rows": curve.rows.copy(),
            "correct": curve.found.copy(),
            "precision": curve.precision,
            "recall": curve.recall,
        }

    def plot(self, *others: "Evaluation") -> "Figure":
        """The precision-recall curve beside its high-recall tail, overlaid with the others'."""
        from charchunk.evaluation.plots import curves_figure

        every = (self, *others)
        return curves_figure(every, [each._curve for each in every])

    def report(self, *others: "Evaluation") -> str:
        """A self-contained HTML page of curves, tables and errors."""
        from charchunk.evaluation.report import report_page

        every = (self, *others)
        return report_page(every, [each._curve for each in every])
