"""Corpora and lists for the evaluation tests."""

import random
from pathlib import Path

from charchunk import Document, Mention

LABELLED = Path(__file__).resolve().parents[2] / "data" / "labelled.pubtator"
HEADER = ("doc_id", "start", "end", "type", "probability")


def write_list(path, rows, header=HEADER, separator="\t"):
    lines = (separator.join(map(str, row)) + "\n" for row in [header, *rows])
    path.write_text("".join(lines), encoding="utf-8")
    return path


def generated(seed, listed_share=1.0, types=("Gene", "Disease")):
    """Documents with nested and overlapping mentions, and a list with many tied scores."""
    chance = random.Random(seed)
    spans = [(s, e, kind) for s in range(12) for e in range(s + 1, 13) for kind in types]
    documents, rows = [], []
    for number in range(chance.randint(2, 8)):
        chosen = chance.sample(spans, 30)
        true = chosen[: chance.randint(0 if number else 3, 6)]
        others = [Mention(*span) for span in chance.sample(chosen[6:], 5)]
        mentions = tuple(Mention(*span) for span in true)
        documents.append(Document(f"d{number}", "abcdefghijkl", mentions, alternatives=(*others,)))
        for span in chosen:
            if span not in true or chance.random() < listed_share:
                score = round(
                    chance.random() ** (0.5 if span in true else 2), chance.choice([1, 3])
                )
                rows.append((f"d{number}", *span, score))
    chance.shuffle(rows)
    return documents, rows


def answers(documents, field="mentions"):
    return {(d.id, m.start, m.end, m.type) for d in documents for m in getattr(d, field)}


def overlap(one, other):
    return one[0] == other[0] and one[3] == other[3] and one[1] < other[2] and other[1] < one[2]
