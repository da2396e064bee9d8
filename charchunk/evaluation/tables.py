"""The figures worded and rounded as tables, for both the terminal and the report."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from charchunk.evaluation.curve import ASKED_RECALLS, RECALLS
from charchunk.evaluation.figures import Figures

NOT_REACHED = "not reached"
_NONE = "-"


class Marked(NamedTuple):
    """A mention in its context."""

    before: str
    text: str
    after: str


Cell = str | Marked


class Table(NamedTuple):
    """The columns numbered in `worded` are text, and the rest are numbers.

    `above` is a further header row, which names each system over its columns.
    """

    title: str
    header: list[str]
    rows: list[list[Cell]]
    caption: str = ""
    worded: tuple[int, ...] = (0,)
    above: tuple[str, ...] = ()


def tables(results: Sequence[Figures]) -> list[Table]:
    ranking = [result for result in results if result["average_precision"] is not None]
    every = [
        _summary(results),
        _precision(ranking),
        _delivered(results),
        _first_best(results),
        _by_training(results),
        _by_type(results),
    ]
    return [table for table in every if table.rows]


def notes(results: Sequence[Figures]) -> Iterator[str]:
    """Each note once, behind the names of the systems that it is about unless it is about all."""
    for note in dict.fromkeys(note for result in results for note in result["notes"]):
        names = [result["name"] for result in results if note in result["notes"]]
        yield note if len(names) == len(results) else f"{', '.join(names)}: {note}"


def _share(value: float | None, missing: str = _NONE) -> str:
    """Three decimals, or three significant digits for a small share."""
    if value is None:
        return missing
    return f"{value:.{max(3, 2 - math.floor(math.log10(value))) if value else 3}f}"


def _recall(value: float | None, missing: str = _NONE) -> str:
    """Rounded down, so that a list with a miss never shows as complete."""
    return missing if value is None else f"{math.floor(round(value * 1e5, 6)) / 1e5:.5f}"


def _count(value: int | None, missing: str = _NONE) -> str:
    return missing if value is None else f"{value:,}"


def _at(figures: Any, *path: str) -> Any:
    for key in path:
        figures = figures.get(key) if figures else None
    return figures


def _ranged(result: Figures, *path: str, form: Callable[..., str] = _share) -> str:
    value, ends = _at(result, *path), _at(result, "intervals", *path)
    if value is None or not ends:
        return form(value)
    return f"{form(value)} ({form(ends[0], NOT_REACHED)} to {form(ends[1], NOT_REACHED)})"


def _summary(results: Sequence[Figures]) -> Table:
    cells: dict[str, Callable[[Figures], str]] = {
        "Documents": lambda x: _count(x["documents"]),
        "True mentions": lambda x: _count(x["mentions"]),
        "Average precision": lambda x: _ranged(x, "average_precision"),
        "  with any overlap": lambda x: _share(x["overlap"]["average_precision"]),
        "Best F1": lambda x: _ranged(x, "best_f1", "f1"),
        "  at cut-off": lambda x: _score(_at(x, "best_f1", "cutoff"), _NONE),
        "Highest recall": lambda x: _recall(x["highest_recall"]),
        "ROC area": lambda x: _recall(x["roc_auc"]),
        "Log loss": lambda x: _share(x["log_loss"]),
        "  per true mention": lambda x: _share(x["log_loss_per_mention"]),
        "Negatives": lambda x: _count(x["negatives"]),
        "Token accuracy": lambda x: _recall(x.get("token_accuracy")),
    }
    rows: list[list[Cell]] = [[name, *map(cell, results)] for name, cell in cells.items()]
    remarks = []
    if any(result["intervals"] for result in results):
        remarks.append("In brackets: 95% bootstrap intervals, by document.")
    if candidates := _said(results, "candidates"):
        remarks.append(
            "For ROC area and log loss, a negative is a candidate that is not exactly a true "
            f"mention. Candidates are {candidates}."
        )
    if unranked := [x["name"] for x in results if x["average_precision"] is None]:
        remarks.append(f"No scores to rank by, and so no curve: {', '.join(unranked)}.")
    header = ["", *(result["name"] for result in results)]
    return Table("Summary", header, [x for x in rows if {*x[1:]} != {_NONE}], " ".join(remarks))


def _said(results: Sequence[Figures], key: str) -> str:
    """What the systems say under `key`, with their names if they differ."""
    names: dict[str, list[str]] = {}
    for result in results:
        if result[key]:
            names.setdefault(result[key], []).append(result["name"])
    if len(names) == 1:
        return next(iter(names))
    return "; ".join(f"{words} ({', '.join(who)})" for words, who in names.items())


def _precision(results: Sequence[Figures]) -> Table:
    def cells(result: Figures, recall: str) -> list[str]:
        if (precision := result["precision_at_recall"][recall]) is None:
            return [NOT_REACHED, _NONE]
        shown = _ranged(result, "precision_at_recall", recall)
        # Side by side, intervals would not fit a terminal.
        return [shown if len(results) == 1 else _share(precision), f"{1 / precision:,.1f}"]

    rows: list[list[Cell]] = [
        [recall, *(cell for result in results for cell in cells(result, recall))]
        for recall in map(str, RECALLS if results else ())
    ]
    names = (cell for result in results for cell in (result["name"], ""))
    return Table(
        "Precision at recall",
        ["Recall", *["Precision", "Rows"] * len(results)],
        rows,
        "Rows: how many must be read for each true mention, in the shortest list with that recall.",
        above=("", *names) if len(results) > 1 else (),
    )


def _stacked(
    title: str,
    header: list[str],
    results: Sequence[Figures],
    rows_of: Callable[[Figures], Iterator[list[Cell]]],
    caption: str = "",
    worded: tuple[int, ...] = (0,),
) -> Table:
    """Each system's rows in turn, behind its name if there are several."""
    if len(results) == 1:
        return Table(title, header, list(rows_of(results[0])), caption, worded)
    rows: list[list[Cell]] = [
        ["" if number else result["name"], *row]
        for result in results
        for number, row in enumerate(rows_of(result))
    ]
    return Table(title, ["", *header], rows, caption, (0, *(x + 1 for x in worded)))


def _score(value: float | None, missing: str) -> str:
    return missing if value is None else f"{value:.3g}"


def _delivered(results: Sequence[Figures]) -> Table:
    def rows_of(result: Figures) -> Iterator[list[Cell]]:
        for asked in map(str, ASKED_RECALLS if result["cutoffs"] else ()):
            cut = result["cutoffs"][asked]
            yield [
                asked if cut["supported"] else f"{asked} *",
                _ranged(result, "delivered_recall", asked, form=_recall),
                _recall(result["delivered_recall_strict"][asked]),
                _score(cut["cutoff"], "by fold"),
                _count(cut["rows"]),
            ]

    caption = (
        "What nbest --recall lists. A mention is delivered if the smallest run of whole tokens "
        "around it is listed; strictly, only if its own span is."
    )
    if any(not cut["supported"] for x in results for cut in (x["cutoffs"] or {}).values()):
        caption += " * More than the calibration can support, so its lowest cut-off is used."
    header = ["Asked", "Delivered", "Strictly", "Cut-off", "Rows"]
    return _stacked("Recall asked for and delivered", header, results, rows_of, caption)


def _first_best(results: Sequence[Figures]) -> Table:
    def rows_of(result: Figures) -> Iterator[list[Cell]]:
        for way, name in {
            "strict": "strict",
            "official": "official",
            "overlap": "any overlap",
        }.items():
            if scores := result.get(way):
                counts = (_count(scores["found"]), _count(scores["correct"]))
                yield [name, *counts, *_shares(scores)[:2], _ranged(result, way, "f1")]

    caption = f"Scored: {_said(results, 'first_best')}."
    if any("official" in result for result in results):
        caption += " Official scoring also accepts the corpus's alternatives, as in BioCreative II."
    header = ["Matching", "Found", "Correct", "Precision", "Recall", "F1"]
    return _stacked("First-best scores", header, results, rows_of, caption)


def _shares(scores: Figures) -> list[str]:
    return [_share(scores[key]) for key in ("precision", "recall", "f1")]


def _by_training(results: Sequence[Figures]) -> Table:
    def rows_of(result: Figures) -> Iterator[list[Cell]]:
        for name, part in (result["by_training"] or {}).items():
            depths = part["rows_at_recall"]
            yield [
                name,
                _count(part["mentions"]),
                *_shares(part["strict"]),
                _count(depths["0.99"], NOT_REACHED) if depths else _NONE,
                _recall(_at(part, "delivered_recall", "0.99")),
            ]

    header = ["Names", "Mentions", "Precision", "Recall", "F1", "Rows to 0.99", "Delivered"]
    caption = (
        "A name is seen if a training mention is spelt the same. Scores are strict and first-best. "
        "Rows to 0.99: the length of the list that holds 99% of these mentions. "
        "Delivered: their recall at --recall 0.99."
    )
    return _stacked("Seen and unseen in training", header, results, rows_of, caption)


def _by_type(results: Sequence[Figures]) -> Table:
    def rows_of(result: Figures) -> Iterator[list[Cell]]:
        for name, part in result["by_type"].items() if len(result["by_type"]) > 1 else ():
            precisions = part["precision_at_recall"]
            yield [
                name,
                _count(part["mentions"]),
                *_shares(part["strict"]),
                _share(part["average_precision"]),
                _share(precisions["0.99"], NOT_REACHED) if precisions else _NONE,
            ]

    header = ["Type", "Mentions", "Precision", "Recall", "F1", "AP", "At 0.99"]
    caption = (
        "Scores are strict and first-best. AP and At 0.99 are the average precision, and the "
        "precision at recall 0.99, of the list of that type alone."
    )
    return _stacked("By type", header, results, rows_of, caption)


def error_tables(results: Sequence[Figures]) -> Iterator[Table]:
    for result in results:
        ranks = result["average_precision"] is not None
        titles = {
            "true": "Lowest-scoring true mentions" if ranks else "Missed mentions",
            "false": "Highest-scoring false rows" if ranks else "False predictions",
        }
        for kind, title in titles.items():
            if errors := result["errors"][kind]:
                columns: dict[str, list[Cell]] = {
                    "Score": [_error_score(error["score"]) for error in errors],
                    "Document": [str(error["doc_id"]) for error in errors],
                    "Type": [error["type"] for error in errors],
                    "In context": [Marked(x["before"], x["text"], x["after"]) for x in errors],
                    "Note": [error["note"] for error in errors],
                }
                if not ranks:
                    del columns["Score"]
                if len(result["by_type"]) == 1:
                    del columns["Type"]
                rows = [list(row) for row in zip(*columns.values(), strict=True)]
                name = f"{title}: {result['name']}" if len(results) > 1 else title
                yield Table(name, list(columns), rows, worded=tuple(range(ranks, len(columns))))


def _error_score(score: float | None) -> str:
    if score is None:
        return "not listed"
    return f"{score:.6f}" if 0.001 <= score <= 1 else f"{score:.3g}"
