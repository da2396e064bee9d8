"""The rescorer against scoring each proposed analysis from plain strings."""

import math
import re
from collections import defaultdict

import numpy as np
import pytest
from family.family_support import abstracts, model_of, trained

from charchunk import Document
from charchunk.chunker import parts_of
from charchunk.models.family import rescoring
from charchunk.text.folding import fold_text
from charchunk.text.strings import Strings

TEXT = "BRCA1  binds TNF-α(p53) in breast\tcancer. Insulin. The IL-2 gene is active."


def plain_log_probability(model, text, mentions):
    def log(models, string):
        return models.log_probabilities(Strings.of([re.sub(r"\s+", " ", string)]))[0]

    def gap(before, start, end, after):
        opening, closing = chr(0xF0000 + before), chr(0xF0000 + after)
        whole = opening + fold_text(text[start:end]) + closing
        return (log(model.segments.gaps, whole) - log(model.segments.gaps, opening))[0]

    edge = len(model.types)
    total, position, before = 0.0, 0, edge
    for start, end, kind in mentions:
        total += gap(before, position, start, kind)
        total += log(model.segments.mentions, fold_text(text[start:end]))[kind]
        position, before = end, kind
    return total + gap(before, position, len(text), edge)


@pytest.mark.parametrize("tags_at_once", [1, 1 << 19])
def test_probabilities_are_shares_of_the_new_scores(tags_at_once, monkeypatch):
    monkeypatch.setattr(rescoring, "_TAGS_AT_ONCE", tags_at_once)
    model = model_of(trained("rescoring"))
    tokens = model.tokenize([Document("1", TEXT)])
    weights = defaultdict(dict)
    for sentence, _, spans in model.proposer.analyses(tokens, model.proposals):
        first, stop = tokens.sentence_bounds[sentence : sentence + 2]
        offset, chunks = tokens.starts[first], tuple(zip(*spans, strict=True))
        mentions = [(tokens.starts[a] - offset, tokens.ends[b] - offset, t) for a, b, t in chunks]
        text = TEXT[offset : tokens.ends[stop - 1]]
        weights[sentence][chunks] = math.exp(plain_log_probability(model, text, mentions))
    assert len(weights) == 3

    analyses, shares, best = {}, defaultdict(float), []
    for sentence, own in weights.items():
        best += max(own, key=own.get)
        for chunks, weight in own.items():
            analyses[sentence, chunks] = weight / sum(own.values())
            for chunk in chunks:
                shares[chunk] += analyses[sentence, chunks]
    found = {(n, tuple(zip(*spans, strict=True))): p for n, p, spans in model.analyses(tokens, 99)}
    assert found == pytest.approx(analyses, rel=1e-9, abs=0)
    spans, probabilities = model.span_scores(tokens).above(0.0)
    listed = dict(zip(zip(*spans, strict=True), probabilities, strict=True))
    assert listed == pytest.approx(shares, rel=1e-9, abs=0)
    assert list(zip(*model.best_spans(tokens), strict=True)) == best


def test_the_recall_ceiling_is_known_and_reported():
    chunker = trained("rescoring")
    scores = parts_of(chunker).calibration.scores
    assert 0 < np.count_nonzero(scores == 0) < len(scores) / 2
    with pytest.warns(UserWarning, match="the model cannot propose"):
        chunker.rank(abstracts()[-1], recall=0.99)
