"""Percentile bootstrap intervals. Mentions cluster, so whole documents are resampled."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from charchunk.evaluation import first_best
from charchunk.evaluation.curve import ASKED_RECALLS, RECALLS, Curve
from charchunk.evaluation.figures import Figures
from charchunk.evaluation.gold import Gold, Marks
from charchunk.evaluation.tally import Tally
from charchunk.progress import Progress
from charchunk.text.strings import Indices

RESAMPLES = 1000
_TAIL = 0.025
_AT_ONCE = 50

# Where a figure stands among the others, and its value in one resample.
_Draws = Iterator[tuple[tuple[str, ...], float | None]]


def intervals(
    gold: Gold, best: Marks, tally: Tally | None, resamples: int, progress: Progress
) -> Figures | None:
    """[low, high] under the same keys as the figures; None if there is nothing to resample."""
    units = _units(gold)
    count = int(units.max()) + 1
    if count < 2 or not resamples:
        return None
    sources = [_FirstBest(gold, best, units).draws]
    if tally is not None:
        sources.append(_Ranked(tally, units).draws)
    has_mentions = np.bincount(units[gold.document_of(gold.mentions)], minlength=count) > 0
    drawn: defaultdict[tuple[str, ...], list[float | None]] = defaultdict(list)
    random = np.random.default_rng(0)
    for done in range(0, resamples, _AT_ONCE):
        progress("Resampling", done, resamples)
        picks = random.integers(count, size=(min(_AT_ONCE, resamples - done), count))
        weights = np.array([np.bincount(row, minlength=count) for row in picks])
        # No figure is defined for a resample without a mention.
        weights = weights[weights[:, has_mentions].any(1)]
        for source in sources:
            for path, value in source(weights):
                drawn[path].append(value)
    result: Figures = {}
    for (*parents, key), values in drawn.items():
        level = result
        for parent in parents:
            level = level.setdefault(parent, {})
        level[key] = _interval(values)
    return result


def _units(gold: Gold) -> Indices:
    """Each document's unit of resampling. Parts of one article go together."""
    numbers: dict[str | int, int] = {}
    keys = (document.article or number for number, document in enumerate(gold.documents))
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _interval(values: list[float | None]) -> list[float | None]:
    """An undefined value, such as a recall not reached, ranks lowest and stays None."""
    ordered = sorted(values, key=lambda value: -math.inf if value is None else value)
    cut = math.floor(_TAIL * len(ordered))
    return [ordered[cut], ordered[-1 - cut]]


class _FirstBest:
    def __init__(self, gold: Gold, best: Marks, units: Indices) -> None:
        of_mention, of_best = units[gold.document_of(gold.mentions)], units[gold.document_of(best)]
        ways = {"strict": first_best.strict(gold, best)}
        if gold.alternatives.size:
            ways["official"] = first_best.official(gold, best)
        self._counts = {}
        for name, (is_found, _, is_wrong) in ways.items():
            owners = (of_mention, of_mention[is_found], of_best[is_wrong])
            self._counts[name] = np.array(
                [np.bincount(x, minlength=units.max() + 1) for x in owners]
            )

    def draws(self, weights: Indices) -> _Draws:
        for name, counts in self._counts.items():
            for mentions, correct, wrong in (weights @ counts.T).tolist():
                yield (name, "precision"), correct / (correct + wrong) if correct + wrong else None
                yield (name, "recall"), correct / mentions
                yield (name, "f1"), 2 * correct / (mentions + correct + wrong)


class _Ranked:
    def __init__(self, tally: Tally, units: Indices) -> None:
        from scipy.sparse import csr_array

        count, of_mention = units.max() + 1, units[tally.gold.document_of(tally.gold.mentions)]
        self._cutoffs = tally.curve().where_recall_rises().cutoffs

        def by_level(scores: Any, owners: Indices, amounts: Indices) -> Any:
            places = np.searchsorted(-self._cutoffs, -scores), owners
            return csr_array((amounts, places), shape=(len(self._cutoffs) + 1, count))

        documents, levels, rows = tally.by_document
        self._rows = by_level(tally.cutoffs[levels], units[documents], rows)
        self._found = by_level(tally.scores.exact, of_mention, np.ones_like(of_mention))
        self._delivered = None
        if tally.promised is not None:
            self._delivered = np.zeros((count, len(ASKED_RECALLS)), np.int64)
            np.add.at(self._delivered, of_mention, tally.scores.around[:, None] >= tally.promised)

    def draws(self, weights: Indices) -> _Draws:
        all_rows, all_found = ((x @ weights.T).T.cumsum(1) for x in (self._rows, self._found))
        for weight, rows, found in zip(weights, all_rows, all_found, strict=True):
            curve = Curve(self._cutoffs, rows[:-1], found[:-1], found[:-1], int(found[-1]))
            yield ("average_precision",), curve.average_precision
            yield ("best_f1", "f1"), float(curve.f1.max(initial=0))
            for recall in RECALLS:
                yield ("precision_at_recall", str(recall)), curve.precision_at(recall)
            if self._delivered is not None:
                for recall, count in zip(ASKED_RECALLS, weight @ self._delivered, strict=True):
                    yield ("delivered_recall", str(recall)), int(count) / curve.mentions
