"""Per-token posteriors, likelihoods, classifying and sampling."""

import math
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
from family.family_support import (
    GENERATIVE,
    SYSTEMS,
    abstracts,
    model_of,
    parts_of_speech,
    tokenised,
    train,
    trained,
)

import charchunk
from charchunk.errors import UsageError
from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.models.family.drawing import draw_string
from charchunk.text.strings import Strings


@pytest.mark.parametrize("name", [*GENERATIVE, "interpolated"])
def test_a_tokens_posterior_is_that_of_the_spans_that_cover_it(name):
    chunker, text = trained(name), "BRCA1 binds p53 in breast cancer"
    chunks, totals = list(chunker.chunks(text)), defaultdict(float)
    for row in charchunk.posteriors(chunker, text):
        totals[row.text] += row.probability
        if row.type != "O":
            covering = [c for c in chunks if c.type == row.type and c.start <= row.start < c.end]
            assert row.probability == pytest.approx(sum(c.probability for c in covering), rel=1e-9)
    assert totals == pytest.approx(dict.fromkeys(text.split(), 1))


@pytest.mark.parametrize("name", ["hmm", "tagger"])
def test_likelihood_is_the_sum_over_all_tag_sequences(name):
    model, words = model_of(trained(name)), ["BRCA1", "binds", "p53"]
    if name == "hmm":
        (start, end, *_), matrix, models = (
            model.transitions,
            model.transitions.matrix,
            model.emissions,
        )
    else:
        weights, models = model.moves.automaton.weights, model.emissions.models
        start, end, matrix = weights[-1], weights[:, -1], weights
    e = np.exp(models.log_probabilities(Strings.of(words)))
    total = sum(
        start[a] * e[0, a] * matrix[a, b] * e[1, b] * matrix[b, c] * e[2, c] * end[c]
        for a, b, c in product(range(models.size), repeat=3)
    )
    text = " ".join(words)
    assert charchunk.log_likelihood(trained(name), text) == pytest.approx(math.log(total))
    rows = charchunk.classify({"m": trained(name)}, ["", f"{text}\n\n{text}"])
    assert [row.log_likelihood for row in rows] == pytest.approx([0, 2 * math.log(total)])


@pytest.mark.parametrize("method", ["tagger", "word-hmm", "baum-welch"])
def test_text_is_classified_by_the_likeliest_model(method):
    """The toy model finds almost every word of an abstract rare, and must gain nothing by it."""
    toy = [*parts_of_speech(60), *(tokenised(f"the/DT w{n}/NN ./.") for n in range(40))]
    models = {"toy": train(toy, method=method), "abstracts": trained(method)}
    rows = charchunk.classify(models, [abstracts()[-1], *parts_of_speech(2, seed=5)])
    assert [row.model for row in rows if row.rank == 1] == ["abstracts", "toy", "toy"]
    assert sum(row.probability for row in rows) == pytest.approx(3)


def test_samples_are_as_frequent_as_they_are_likely():
    corpus = [tokenised(text) for text in ["a/X b/Y", "a/X", "b/X a/Y b/Y", "b/Y"] * 200]
    chunker, size = train(corpus, method="word-hmm", katz=0.5), 4000
    seen = Counter(document.text for document in charchunk.sample(chunker, size, seed=1))
    for text in ("a", "b", "a b", "b b", "b a b"):
        expected = size * math.exp(charchunk.log_likelihood(chunker, text))
        assert abs(seen[text] - expected) < 4 * math.sqrt(expected)


def test_spellings_are_as_frequent_as_they_are_likely():
    strings, settings = Strings.of(["ab", "abb", "ba", "zz"]), NgramSettings(3, 1.0, 94)
    models = CharModels.train(
        strings, np.array([0, 0, 0, 1]), np.array([4, 2, 1, 9.0]), 2, settings
    )
    rng, size, texts = np.random.default_rng(0), 4000, ["", "ab", "abb", "ba", "a", "b"]
    seen = Counter(draw_string(models, 0, rng) for _ in range(size))
    empty, *chances = np.exp(models.log_probabilities(Strings.of(texts))[:, 0])
    for text, chance in zip(texts[1:], chances, strict=True):
        expected = size * chance / (1 - empty)
        assert abs(seen[text] - expected) < 4 * math.sqrt(expected)


@pytest.mark.parametrize("name", GENERATIVE)
def test_a_seed_gives_one_series(name):
    first, again, other = (list(charchunk.sample(trained(name), 4, seed=s)) for s in (7, 7, 8))
    assert first == again != other
    assert all(document.text.strip() for document in first)


@pytest.mark.parametrize("name", sorted(set(SYSTEMS) - set(GENERATIVE)))
def test_other_models_refuse(name):
    with pytest.raises(UsageError, match="cannot say how likely"):
        charchunk.log_likelihood(trained(name), "p53")
    with pytest.raises(UsageError, match="make one up"):
        charchunk.sample(trained(name), 1)
    if name != "interpolated":
        with pytest.raises(UsageError, match="probabilities"):
            charchunk.posteriors(trained(name), "p53")
