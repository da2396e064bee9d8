"""Figures for print. They are made without pyplot, so they need no display and share no state."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from charchunk.errors import UsageError, counted
from charchunk.evaluation.curve import Curve
from charchunk.evaluation.figures import Figures

# Okabe and Ito's palette. Dashes and markers differ too, for print in grey.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)))
_MARKERS = "osD^v"
_SIZE = (7.2, 3.3)  # inches: a journal's two columns
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
}
# Journals refuse Type 3 fonts. A fixed salt and no date make the same figure the same bytes.
_SAVING: dict[Any, Any] = {"pdf.fonttype": 42, "svg.hashsalt": "charchunk"}
_METADATA = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

_TAIL_RECALLS = (0.9, 0.99, 0.999, 0.9999)
_TAIL_FROM, _TAIL_TO = 0.85, 4.15  # in nines


def render(figure: Figure, format: str) -> bytes:
    stream = BytesIO()
    with matplotlib.rc_context(_SAVING):
        figure.savefig(stream, format=format, dpi=300, metadata=_METADATA[format])
    return stream.getvalue()


def curves_figure(results: Sequence[Figures], curves: Sequence[Curve | None]) -> Figure:
    """A system that does not rank is one point: its strict first-best precision and recall."""
    if not any(curves):
        raise UsageError(f"{results[0]['name']} gives no scores to rank by, so it has no curve")
    with matplotlib.rc_context(_STYLE):
        figure = Figure(_SIZE, layout="constrained")
        whole, tail = figure.subplots(1, 2)
        handles = []
        for number, (result, curve) in enumerate(zip(results, curves, strict=True)):
            style = _style(number)
            if curve is None:
                handles.append(_draw_point(whole, result, style))
            else:
                _draw_whole(whole, curve, style)
                _draw_tail(tail, result, curve, style)
                label = f"{result['name']} (AP {result['average_precision']:.3f})"
                handles.append(Line2D([], [], label=label, **style))
        whole.set(xlim=(0, 1), ylim=(0, 1.02), xlabel="Recall", ylabel="Precision")
        sizes = {result["mentions"] for result in results}
        size = f", {counted(min(sizes), 'mention')}" if len(sizes) == 1 else ""
        whole.set_title(f"a   Whole curve{size}")
        whole.spines["right"].set_visible(False)
        _finish_tail(tail, [curve for curve in curves if curve])
        _legend(figure, handles)
    return figure


def _style(number: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "marker": _MARKERS[number % len(_MARKERS)],
    }


def _legend(figure: Figure, handles: Sequence[Line2D]) -> None:
    labels = [str(handle.get_label()) for handle in handles]
    columns = max(1, min(len(labels), 105 // (max(map(len, labels)) + 10)))
    legend = figure.legend(
        handles,
        [" "] * len(labels),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        handlelength=3.5,
    )
    # Matplotlib would hide a name that begins with "_", and read "$" as mathematics.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    figure.set_figheight(_SIZE[1] + 0.18 * ((len(labels) - 1) // columns))


def _draw_point(axes: Axes, result: Figures, style: dict[str, Any]) -> Line2D:
    scores, label = result["strict"], f"{result['name']} (first-best)"
    style = {**style, "linestyle": "", "markersize": 6, "clip_on": False}
    return axes.plot([scores["recall"]], [scores["precision"] or 0], label=label, **style)[0]


def _steps(curve: Curve) -> tuple[Any, Any]:
    """Each precision holds from the recall before it, so the area below is average precision."""
    recall, precision = curve.recall, curve.precision
    return np.append(0 * recall[:1], recall), np.append(precision[:1], precision)


def _draw_whole(axes: Axes, curve: Curve, style: dict[str, Any]) -> None:
    axes.plot(*_steps(curve), drawstyle="steps-pre", **{**style, "marker": ""})


def _nines(recall: Any) -> Any:
    """0.9 is 1 and 0.9999 is 4. Full recall lies just off the axis."""
    return -np.log10(np.maximum(1 - np.asarray(recall), 10 ** -(_TAIL_TO + 1)))


def _draw_tail(axes: Axes, result: Figures, curve: Curve, style: dict[str, Any]) -> None:
    if _nines(curve.highest_recall) <= _TAIL_FROM:
        return
    recall, precision = _steps(curve)
    shown = slice(max(int(np.searchsorted(_nines(recall), _TAIL_FROM)) - 1, 0), None)
    line = {**style, "marker": ""}
    axes.plot(_nines(recall[shown]), precision[shown], drawstyle="steps-pre", **line)
    if curve.highest_recall < 1:
        axes.plot(_nines(recall[-1]), precision[-1], "x", color=style["color"], markersize=6)
    ranges = (result["intervals"] or {}).get("precision_at_recall", {})
    for wanted in _TAIL_RECALLS:
        if (reached := curve.precision_at(wanted)) is not None:
            axes.plot(_nines(wanted), reached, **{**style, "linestyle": ""})
            if None not in (ends := ranges.get(str(wanted), [None])):
                axes.plot([_nines(wanted)] * 2, ends, color=style["color"], linewidth=0.8)


def _finish_tail(axes: Axes, curves: Sequence[Curve]) -> None:
    lowest = min((np.min(line.get_ydata()) for line in axes.lines), default=0.1)
    axes.set(yscale="log", xlim=(_TAIL_FROM, _TAIL_TO), ylim=(min(lowest / 1.4, 0.1), 1.05))
    axes.set_xticks(_nines(_TAIL_RECALLS), map(str, _TAIL_RECALLS))
    axes.set(xlabel="Recall", ylabel="Precision", title="b   High recall")
    if not axes.lines:
        axes.text(0.5, 0.5, "Recall 0.9 is not reached", transform=axes.transAxes, ha="center")
    elif (resolved := np.log10(min(curve.mentions for curve in curves))) < _TAIL_TO:
        axes.axvspan(resolved, _TAIL_TO, color="#f0f0f0", zorder=0)
        axes.set_title("grey: set by the last mention", loc="right", color="#595959", size=7)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if lowest > 0.003 else (1,)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    rows = axes.secondary_yaxis("right")
    ticks = [tick for tick in axes.get_yticks() if axes.get_ylim()[0] <= tick <= 1]
    rows.set_yticks(ticks, [f"{1 / tick:,.0f}" for tick in ticks])
    rows.yaxis.set_minor_formatter(NullFormatter())
    rows.set_ylabel("Rows to read per true mention")


def reliability_figure(results: Sequence[Figures]) -> Figure:
    """The share of true rows against their mean probability, on plain and logarithmic axes."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(_SIZE, layout="constrained")
        plain, logarithmic = figure.subplots(1, 2)
        handles, lowest = [], 0.01
        for number, result in enumerate(results):
            if not (bins := result["reliability"]):
                continue
            style = _style(number)
            handles += plain.plot(*_tenths(bins), label=result["name"], **style)
            # A logarithmic axis has no place for a bin without a true row.
            points = [(x["mean"], x["true"] / x["rows"]) for x in bins if x["true"] and x["mean"]]
            logarithmic.plot(*np.reshape(points, (-1, 2)).T, **style)
            lowest = max(min([lowest, *np.ravel(points)]), 1e-12)
        plain.set(xlim=(0, 1), ylim=(0, 1.02), title="a   By tenths")
        limits = (lowest / 3, 1.5)
        logarithmic.set(xscale="log", yscale="log", xlim=limits, ylim=limits)
        logarithmic.set_title("b   Small probabilities")
        for axes, low in ((plain, 0), (logarithmic, limits[0])):
            axes.plot([low, 1], [low, 1], color="#8c8c8c", linewidth=0.8, zorder=1)
            axes.set(xlabel="Mean probability given", ylabel="Share of rows that are true")
            axes.spines["right"].set_visible(False)
        _legend(figure, handles)
    return figure


def _tenths(bins: Sequence[Figures]) -> tuple[Any, Any]:
    tenth = [int(each["from"] * 10 + 1e-9) for each in bins]
    sums = np.zeros((10, 3))
    np.add.at(sums, tenth, [(x["rows"], x["true"], x["mean"] * x["rows"]) for x in bins])
    rows, true, total = sums[sums[:, 0] > 0].T
    return total / rows, true / rows
