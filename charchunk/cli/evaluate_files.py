"""The files that `evaluate` can write: the plot, the report and the curves' points."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from charchunk.cli.console import note
from charchunk.cli.writing import choose_format
from charchunk.errors import InputError, UsageError
from charchunk.evaluation.result import Evaluation
from charchunk.files import atomic_output
from charchunk.formats import TABLE_FORMATS, write_table
from charchunk.table import Block
from charchunk.text.strings import Strings

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Files:
    plot: Path | None
    report: Path | None
    curve: Path | None

    @property
    def need_a_curve(self) -> bool:
        return bool(self.plot or self.curve)

    def check(self, inputs: Sequence[str]) -> None:
        """Fail before the long work, not after it."""
        if self.plot and self.plot.suffix.lower() not in _PLOT_SUFFIXES:
            raise UsageError(f"--plot {self.plot}: the name must end in .png, .svg or .pdf")
        if self.report and self.report.suffix.lower() not in (".html", ".htm"):
            raise UsageError(f"--report {self.report}: the name must end in .html")
        if self.curve and self.curve.suffix.lower() in (*_PLOT_SUFFIXES, ".html", ".htm"):
            raise UsageError(f"--curve {self.curve}: the points are a table; --plot draws them")
        self._curve_format()
        for path in filter(None, (self.plot, self.report, self.curve)):
            if not path.parent.is_dir():
                raise InputError(str(path), "cannot write: there is no such folder")
            if path.exists() and any(Path(x).exists() and path.samefile(x) for x in inputs):
                raise UsageError(f"{path} is also an input; choose another name for the output")

    def _curve_format(self) -> str:
        return choose_format(None, self.curve, TABLE_FORMATS, "tsv")

    def write(self, results: Sequence[Evaluation]) -> None:
        first, *others = results
        if self.curve:
            ranking = [x for x in results if x["average_precision"] is not None] or [first]
            write_table([*map(_points, ranking)], self.curve, self._curve_format())
            note(f"Wrote {self.curve}.")
        if self.plot:
            from charchunk.evaluation.plots import render

            _save(self.plot, render(first.plot(*others), self.plot.suffix.lower()[1:]))
        if self.report:
            _save(self.report, first.report(*others).encode())


def _points(result: Evaluation) -> Block:
    points = result.curve()
    return {"model": Strings.of([result["name"]]).take(np.zeros_like(points["rows"])), **points}


def _save(path: Path, content: bytes) -> None:
    with atomic_output(path) as stream:
        stream.write(content)
    note(f"Wrote {path}.")
