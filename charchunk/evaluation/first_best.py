"""Precision, recall and F1 of one set of spans, under each way of matching."""

from typing import Any, NamedTuple

from charchunk.evaluation.gold import Flags, Gold, Marks, Targets, flags


class Verdicts(NamedTuple):
    """Which gold mentions are found, and which predictions count for and against precision.

    Under official scoring a prediction may be neither right nor wrong. There, precision's
    numerator is the mentions found, and `is_right` is None.
    """

    is_found: Flags
    is_right: Flags | None
    is_wrong: Flags

    def within(self, mentions: Flags, predictions: Flags) -> "Verdicts":
        is_right = None if self.is_right is None else self.is_right[predictions]
        return Verdicts(self.is_found[mentions], is_right, self.is_wrong[predictions])

    def scores(self) -> dict[str, Any]:
        """A precision with nothing predicted, or a recall with nothing to find, is None."""
        mentions, recalled = len(self.is_found), int(self.is_found.sum())
        correct = recalled if self.is_right is None else int(self.is_right.sum())
        found = correct + int(self.is_wrong.sum())
        precision = correct / found if found else None
        recall = recalled / mentions if mentions else None
        f1 = 2 * precision * recall / (precision + recall) if precision and recall else 0.0
        return {
            "found": found,
            "correct": correct,
            "precision": precision,
            "recall": recall,
            "f1": f1 if found or mentions else None,
        }


def strict(gold: Gold, best: Marks) -> Verdicts:
    """Start, end and type must all agree."""
    pairs = gold.targets.pairs(best)
    is_right = flags(best.size, pairs.row[pairs.is_exact])
    return Verdicts(flags(gold.mentions.size, pairs.target[pairs.is_exact]), is_right, ~is_right)


def overlapping(gold: Gold, best: Marks) -> Verdicts:
    """Sharing one character with a mention of the same type is enough."""
    pairs = gold.targets.pairs(best)
    is_right = flags(best.size, pairs.row)
    return Verdicts(flags(gold.mentions.size, pairs.target), is_right, ~is_right)


def official(gold: Gold, best: Marks) -> Verdicts:
    """BioCreative II: a mention is found if it, or an alternative that overlaps it, is predicted.

    A prediction is wrong only if it is neither a mention nor an alternative.
    """
    exact = strict(gold, best)
    is_alternative = Targets(gold.alternatives).holds(best)
    stood_in_for = flags(gold.mentions.size, gold.targets.pairs(best.take(is_alternative)).target)
    return Verdicts(exact.is_found | stood_in_for, None, exact.is_wrong & ~is_alternative)
