"""Every figure of an evaluation, as plain values that survive JSON."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from charchunk.evaluation import first_best
from charchunk.evaluation.curve import ASKED_RECALLS, RECALLS, Curve, roc_area
from charchunk.evaluation.gold import Flags, Gold
from charchunk.evaluation.output import Output
from charchunk.evaluation.tally import (
    RELIABILITY_EDGES,
    UNLISTED,
    Tally,
    promised_cutoffs,
    total_loss,
)

Figures = dict[str, Any]

# Raised when a key is removed or changes its meaning.
FORMAT_VERSION = 1

# None for a system that does not rank.
_RANKED = (
    "average_precision",
    "precision_at_recall",
    "rows_at_recall",
    "highest_recall",
    "best_f1",
    "roc_auc",
    "log_loss",
    "log_loss_per_mention",
    "negatives",
    "candidates",
    "reliability",
    "delivered_recall",
    "delivered_recall_strict",
    "cutoffs",
)


def figures(gold: Gold, output: Output, tally: Tally | None) -> Figures:
    strict = first_best.strict(gold, output.best)
    result: Figures = {
        "format_version": FORMAT_VERSION,
        "name": output.name,
        "documents": len(gold.documents),
        "training_documents": None if output.trained_on is None else len(output.trained_on),
        "mentions": gold.mentions.size,
        **dict.fromkeys(_RANKED),
        "first_best": output.first_best,
        "strict": strict.scores(),
    }
    if gold.alternatives.size:
        result["official"] = first_best.official(gold, output.best).scores()
    if output.token_accuracy is not None:
        result["token_accuracy"] = output.token_accuracy
    if tally is not None:
        result |= _read_off(tally.curve()) | _scored(output, tally) | _promises(output, tally)
    result["overlap"] = {
        **first_best.overlapping(gold, output.best).scores(),
        **_read_off(tally.overlap_curve() if tally else None),
    }
    result["by_type"] = {}
    for kind, name in enumerate(gold.types):
        chosen = gold.mentions.type == kind
        result["by_type"][name] = {
            **_part(strict, chosen, output.best.type == kind, tally),
            **_read_off(tally.curve(kind) if tally and chosen.any() else None),
        }
    result["by_training"] = None
    if (seen := output.seen) is not None:
        result["by_training"] = {
            "seen": _by_training(strict, seen.mentions, seen.best, tally),
            "unseen": _by_training(strict, ~seen.mentions, ~seen.best, tally),
        }
    return result


def by_recall(value_at: Callable[[float], Any], recalls: Sequence[float] = RECALLS) -> Figures:
    return {str(recall): value_at(recall) for recall in recalls}


def by_asked_recall(values: Sequence[Any]) -> Figures:
    return dict(zip(map(str, ASKED_RECALLS), values, strict=True))


def _read_off(curve: Curve | None) -> Figures:
    return {
        "average_precision": curve and curve.average_precision,
        "precision_at_recall": curve and by_recall(curve.precision_at),
        "rows_at_recall": curve and by_recall(curve.rows_at),
        "highest_recall": curve and curve.highest_recall,
    }


def _scored(output: Output, tally: Tally) -> Figures:
    curve, counts = tally.curve(), tally.counts
    unlisted = int(np.sum(tally.scores.exact == UNLISTED))
    negatives = int(counts.rows.sum()) - (curve.mentions - unlisted)
    result: Figures = {
        "best_f1": _best_f1(curve.where_recall_rises()),
        "roc_auc": roc_area(curve, counts.tied_false[:-1], negatives),
        "negatives": negatives,
        "candidates": output.candidates,
    }
    if output.has_probabilities:
        loss = float(counts.loss) + total_loss(np.zeros(unlisted), np.ones(unlisted, np.bool_))
        result["log_loss"] = loss / (negatives + curve.mentions)
        result["log_loss_per_mention"] = loss / curve.mentions
        edges = RELIABILITY_EDGES.tolist()
        bins = zip(edges, edges[1:], counts.reliability.tolist(), strict=False)
        result["reliability"] = [
            {"from": low, "to": high, "rows": int(rows), "true": int(true), "mean": total / rows}
            for low, high, (rows, true, total) in bins
            if rows
        ]
    return result


def _best_f1(curve: Curve) -> Figures:
    if not len(curve.cutoffs):
        return {"f1": 0.0, "precision": None, "recall": 0.0, "cutoff": None}
    columns = {"f1": curve.f1, "precision": curve.precision, "recall": curve.recall}
    point = curve.f1.argmax()
    return {name: float(x[point]) for name, x in {**columns, "cutoff": curve.cutoffs}.items()}


def _promises(output: Output, tally: Tally) -> Figures:
    if tally.promised is None:
        return {}
    # One for each fold, when cross-validating.
    calibrations = [*{id(x.calibration): x.calibration for x in output.pieces}.values()]
    cutoffs = promised_cutoffs(calibrations[0]).tolist()
    details = [
        {
            "cutoff": cutoff if len(calibrations) == 1 else None,
            "rows": int(rows),
            "supported": all(each and each.supports(recall) for each in calibrations),
        }
        for recall, cutoff, rows in zip(
            ASKED_RECALLS, cutoffs, tally.counts.promised_rows, strict=True
        )
    ]
    strictly = tally.scores.exact[:, None] >= tally.promised
    return {
        "delivered_recall": _delivered(tally, np.ones(len(strictly), np.bool_)),
        "delivered_recall_strict": by_asked_recall(strictly.mean(0).tolist()),
        "cutoffs": by_asked_recall(details),
    }


def _delivered(tally: Tally | None, chosen: Flags) -> Figures | None:
    if tally is None or tally.promised is None or not chosen.any():
        return None
    is_delivered = tally.scores.around[chosen, None] >= tally.promised[chosen]
    return by_asked_recall(is_delivered.mean(0).tolist())


def _part(strict: first_best.Verdicts, chosen: Flags, best: Flags, tally: Tally | None) -> Figures:
    return {
        "mentions": int(chosen.sum()),
        "strict": strict.within(chosen, best).scores(),
        "delivered_recall": _delivered(tally, chosen),
    }


def _by_training(
    strict: first_best.Verdicts, chosen: Flags, best: Flags, tally: Tally | None
) -> Figures:
    curve = tally.curve_for(chosen) if tally and chosen.any() else None
    return {
        **_part(strict, chosen, best, tally),
        "rows_at_recall": curve and by_recall(curve.rows_at),
        "highest_recall": curve and curve.highest_recall,
    }
