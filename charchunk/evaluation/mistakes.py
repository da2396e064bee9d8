"""The worst errors, in context."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from charchunk.evaluation import first_best
from charchunk.evaluation.figures import Figures
from charchunk.evaluation.gold import Gold, Marks, Targets, flags
from charchunk.evaluation.output import Output
from charchunk.evaluation.tally import UNLISTED, Tally
from charchunk.lattice.lattice import Floats

_CONTEXT = 40


def mistakes(gold: Gold, output: Output, tally: Tally | None, count: int) -> Figures:
    """The lowest-scoring true mentions and the highest-scoring false rows.

    For a system that does not rank, the first that it missed and the first that it got wrong.
    """
    if tally is None:
        verdicts = first_best.strict(gold, output.best)
        missed = np.flatnonzero(~verdicts.is_found)[:count]
        wrong = np.flatnonzero(verdicts.is_wrong)
        false = output.best.take(wrong[np.argsort(output.best.start[wrong], kind="stable")][:count])
        true_scores, false_scores = np.full(len(missed), UNLISTED), np.full(false.size, UNLISTED)
    else:
        # A mention whose tokens are listed is in the curator's list, so it ranks with them.
        missed = np.argsort(tally.scores.around, kind="stable")[:count]
        true_scores, false_scores = tally.scores.around[missed], tally.worst.scores[:count]
        false = tally.worst.marks.take(np.arange(len(false_scores)))
    true, around = gold.mentions.take(missed), output.around.take(missed)
    is_inside = (around.start < true.start) | (around.end > true.end)
    notes = [
        "has an edge inside a token" if is_inside[place] else _novelty(output, mention)
        for place, mention in enumerate(missed)
    ]
    return {
        "true": list(_described(gold, true, true_scores, notes)),
        "false": list(_described(gold, false, false_scores, _relations(gold, false))),
    }


def _novelty(output: Output, mention: int) -> str:
    if output.seen is None:
        return ""
    return "seen in training" if output.seen.mentions[mention] else "unseen in training"


def _relations(gold: Gold, false: Marks) -> list[str]:
    reasons = {
        "an accepted alternative": Targets(gold.alternatives).holds(false),
        "a mention of another type": Targets(gold.mentions.untyped()).holds(false.untyped()),
        "overlaps a mention": flags(false.size, gold.targets.pairs(false).row),
    }
    return [next((why for why, x in reasons.items() if x[row]), "") for row in range(false.size)]


def _described(
    gold: Gold, marks: Marks, scores: Floats, notes: list[str]
) -> Iterator[dict[str, Any]]:
    for row, number in enumerate(gold.document_of(marks)):
        document, offset = gold.documents[number], gold.bounds[number]
        start, end = int(marks.start[row] - offset), int(marks.end[row] - offset)
        yield {
            "doc_id": document.id,
            "start": start,
            "end": end,
            "text": document.text[start:end],
            "type": gold.types[marks.type[row]],
            "score": None if scores[row] == UNLISTED else float(scores[row]),
            "before": document.text[max(start - _CONTEXT, 0) : start],
            "after": document.text[end : end + _CONTEXT],
            "note": notes[row],
        }
