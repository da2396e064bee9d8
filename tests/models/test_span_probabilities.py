"""Whole models against enumeration, and their independence of everything but the document."""

import pickle
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from test_tag_scheme import as_spans, chunkings

import charchunk
from charchunk.chunker import parts_of
from charchunk.models import cache
from charchunk.text import batch


@pytest.fixture(scope="module", params=["hmm", "crf"])
def chunker(request, sample_corpus):
    settings = {"epochs": 3} if request.param == "crf" else {}
    return charchunk.train(sample_corpus, method=request.param, **settings)


def test_probabilities_equal_sums_over_all_analyses(chunker):
    text = "TP53 loss in breast cancer"
    model = parts_of(chunker).model
    tokens = model.tokenize([charchunk.Document("1", text)])
    lattice = model.lattice(tokens)
    start, end, matrix = (
        lattice.transitions.start,
        lattice.transitions.end,
        lattice.transitions.matrix,
    )
    weights, total = defaultdict(float), 0.0
    for chunks in chunkings(tokens.size, len(model.types)):
        tags = model.scheme.encode(as_spans(chunks), lattice.bounds)
        weight = start[tags[0]] * end[tags[-1]] * lattice.potentials[lattice.rows, tags].prod()
        weight *= np.prod([matrix[move] for move in pairwise(tags)])
        total += weight
        for first, last, kind in chunks:
            weights[tokens.starts[first], tokens.ends[last], model.types[kind]] += weight
    found = list(chunker.chunks(text))
    expected = {span: weight / total for span, weight in weights.items()}
    listed = {(chunk.start, chunk.end, chunk.type): chunk.probability for chunk in found}
    assert listed == pytest.approx(expected, rel=1e-9, abs=0)
    assert all(a.probability >= b.probability for a, b in pairwise(found))
    assert {(chunk.text, chunk.type) for chunk in found[:2]} == {
        ("TP53", "Gene"),
        ("breast cancer", "Disease"),
    }


def test_a_document_does_not_depend_on_its_batch(chunker, sample_abstracts, monkeypatch):
    def listed(chunker, documents, jobs):
        rows = chunker.rank(documents, min_prob=1e-6, order="text", jobs=jobs)
        return [row[1:] for row in rows]

    together = listed(chunker, sample_abstracts, 1)
    fresh = pickle.loads(pickle.dumps(chunker))
    backwards = [listed(fresh, [document], 1) for document in reversed(sample_abstracts)]
    assert [row for rows in reversed(backwards) for row in rows] == together
    monkeypatch.setattr(batch, "BATCH_CHARACTERS", 1)
    monkeypatch.setattr(cache, "_MOST_SPELLINGS", 250)
    assert listed(pickle.loads(pickle.dumps(chunker)), sample_abstracts, 3) == together


def test_spellings_of_one_name_score_alike(chunker):
    names = ["TNF-alpha", "TNF-α", "TNF‑α", "TNF-𝛼"]
    lists = [[c.probability for c in chunker.chunks(f"Serum {name} rose.")] for name in names]
    assert all(probabilities == lists[0] for probabilities in lists)


@pytest.mark.parametrize(
    "text", ["", " \n", "(", "x" * 20_000, "( a " * 3_000, "😀 \ud800 中文"], ids=range(6)
)
def test_odd_texts_give_valid_rows(chunker, text):
    rows = list(chunker.rank(text, min_prob=0.0, order="text")[:200])
    assert bool(rows) == bool(text.strip())
    assert all(0 < row.probability <= 1 and row.text == text[row.start : row.end] for row in rows)
