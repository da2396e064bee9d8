"""Another tool's predictions as an `Output`: its types, and which rows are its answer."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from charchunk.errors import InputError, counted
from charchunk.evaluation.gold import Gold
from charchunk.evaluation.output import Output, Piece, Rows
from charchunk.evaluation.predictions import Predictions
from charchunk.models.labels import Labels
from charchunk.text.document import Document


def list_output(
    name: str,
    predictions: Predictions,
    documents: Sequence[Document],
    wanted: str | Sequence[str] | None,
) -> tuple[Gold, Output, list[str]]:
    """The answers for the list's types, the list, and notes on what was left out."""
    labels, kinds, notes = _types(name, predictions.types, documents, wanted)
    kept, left_out = labels.apply(documents)
    gold, notes = Gold(kept, labels.types), [*predictions.notes, *left_out, *notes]
    marks = predictions.marks._replace(type=np.array(kinds, np.int64)[predictions.marks.type])
    if other := int(np.sum(marks.type < 0)):
        notes.append(f"left out {counted(other, 'prediction')} of other types")
    scores = np.zeros(marks.size) if predictions.scores is None else predictions.scores
    rows = _distinct(Rows(marks.take(marks.type >= 0), scores[marks.type >= 0]))
    if repeats := marks.size - other - rows.marks.size:
        notes.append(f"{counted(repeats, 'repeated prediction')} counted once, at the best score")
    if predictions.scores is None:
        return gold, Output(name, rows.marks, "every row", gold.mentions), notes
    are_probabilities = bool(np.all((scores >= 0) & (scores <= 1)))
    best, rule = rows.marks, "every row"
    if are_probabilities and np.any(best.start[1:] < np.maximum.accumulate(best.end)[:-1]):
        best, rule = best.take(rows.scores > 0.5), "the rows with a probability above 0.5"
    pieces, candidates = [Piece(lambda: rows)], "every row of the file"
    output = Output(name, best, rule, gold.mentions, pieces, candidates, are_probabilities)
    return gold, output, notes


def _types(
    name: str,
    listed: tuple[str, ...],
    documents: Sequence[Document],
    wanted: str | Sequence[str] | None,
) -> tuple[Labels, list[int], list[str]]:
    """The labels to score, each listed type's number among them or -1, and notes."""
    labels = Labels.choose(documents, wanted)
    if "" in listed and len(listed) > 1:
        raise InputError(name, "some rows have a type and some have none")
    if not any(listed):
        if len(labels.types) == 1:
            return labels, [0], []
        merged = "+".join(labels.types)
        meanings = {label: kind and merged for label, kind in labels.meanings.items()}
        note = f"the predictions have no types, so the corpus's count as one: {merged}"
        return Labels((merged,), meanings), [0], [note]
    found = Counter(mention.type for document in documents for mention in document.mentions)
    if wanted is None:
        # As for a model: the corpus's labels are mapped to the types that are predicted.
        # Case tells two types apart only if the corpus has both.
        spelt = {kind.lower(): kind for kind in (*listed, *found)}
        meanings = {kind: kind if kind in found else spelt[kind.lower()] for kind in listed}
        labels = Labels(tuple(filter(None, dict.fromkeys(meanings.values()))), meanings)
    kinds = [labels.type_of(kind) for kind in listed]
    present = {labels.type_of(label) for label in found}
    if not present & set(kinds) - {None}:
        raise InputError(
            name,
            f"its types ({', '.join(listed[:12])}) are not those to be scored "
            f"({', '.join(found if wanted is None else labels.types)}); to count two names as "
            f"one type, join them as in --types {next(iter(found))}+{listed[0]}",
        )
    return labels, [-1 if kind is None else labels.types.index(kind) for kind in kinds], []


def _distinct(rows: Rows) -> Rows:
    """By position, each span once with its highest score."""
    marks = rows.marks
    order = np.lexsort((-rows.scores, marks.type, marks.end, marks.start))
    is_new = np.diff(np.array(marks.take(order)), prepend=-1).any(0)
    return Rows(marks.take(order[is_new]), rows.scores[order[is_new]])
