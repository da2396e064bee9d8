"""Collier's tagger against a plain transcription of its equations."""

import math
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
from family.family_support import model_of, tokenised, train

from charchunk.models.family import interpolated
from charchunk.models.family.own_tokens import own_tokens
from charchunk.models.family.unity import unify
from charchunk.models.family.word_features import FEATURES, word_feature

TAGS = ("A", "B", "")
WORDS = ["LMP", "AP", "-", "1", "the", "binds"]


def conditions(words, position, before):
    word, feature = words[position], word_feature(words[position])
    if position == 0:
        return [("first", word), ("first", feature), "any"]
    earlier, shape = words[position - 1], word_feature(words[position - 1])
    pairs = [(word, earlier), (feature, earlier), (word, shape), (feature, shape)]
    return [*((*pair, before) for pair in pairs), ("after", before), "any"]


def plain_probability(counts, words, position, before, tag):
    seen = [counts[condition] for condition in conditions(words, position, before)]
    if position and seen[0].total() >= interpolated.TRUSTED_COUNT:
        return seen[0][tag] / seen[0].total()
    weights = interpolated.WEIGHTS if position else interpolated.FIRST_WORD_WEIGHTS
    known = [(weight, tags) for weight, tags in zip(weights, seen, strict=True) if tags.total()]
    return sum(w * tags[tag] / tags.total() for w, tags in known) / sum(w for w, _ in known)


def test_analyses_have_the_probabilities_of_the_equations(monkeypatch):
    monkeypatch.setattr(interpolated, "_CELLS_AT_ONCE", 100)
    rng, counts, corpus = np.random.default_rng(0), defaultdict(Counter), []
    for _ in range(100):
        words, tags = rng.choice(WORDS, 6).tolist(), rng.choice(TAGS, 6).tolist()
        corpus.append(tokenised(" ".join(map("/".join, zip(words, tags, strict=True)))))
        for position, tag in enumerate(tags):
            for condition in conditions(words, position, tags[position - 1]):
                counts[condition][tag] += 1
    model = model_of(train(corpus, method="interpolated"))
    texts = ["NF - 1 the binds", "the LMP AP 7", "p53"]
    tokens = own_tokens([tokenised(text) for text in texts])
    assert model.conditionals(model.conditions_of(tokens)).sum(axis=2) == pytest.approx(1)
    analyses = list(model.analyses(tokens, 1000))
    for number, words in enumerate(map(str.split, texts)):
        expected = [
            math.prod(
                plain_probability(counts, words, i, tags[i - 1], t) for i, t in enumerate(tags)
            )
            for tags in product(TAGS, repeat=len(words))
        ]
        found = [analysis.probability for analysis in analyses if analysis.sentence == number]
        assert found == pytest.approx(sorted(filter(None, expected), reverse=True), rel=1e-9)


def test_weights_decrease_and_sum_to_one():
    for weights in (interpolated.WEIGHTS, interpolated.FIRST_WORD_WEIGHTS):
        assert sum(weights) == pytest.approx(1)
        assert np.all(np.diff(weights) < 0)


def test_features():
    examples = {
        **{"15": "DigitNumber", "M": "SingleCap", "alpha": "GreekLetter", "I2": "CapsAndDigits"},
        **{"RalGDS": "TwoCaps", "p52": "LettersAndDigits", "Interleukin": "InitCap"},
        **{"kappaB": "LowCaps", "kinases": "Lowercase", "-": "Hyphen", "the": "Determiner"},
        **{"and": "Conjunction", "*": "Other", "": "Other", "[": "OpenSquare"},
    }
    assert {word: FEATURES[word_feature(word)] for word in examples} == examples


def test_unity_votes_within_each_document():
    tokens = own_tokens([tokenised("ras ras ras myc myc 2 2 2"), tokenised("ras")])
    tags = np.array([0, 0, 2, 1, 2, 0, 0, 2, 2])
    assert unify(tokens, tags).tolist() == [0, 0, 0, 1, 2, 0, 0, 2, 2]


def test_unity_changes_the_tagging():
    corpus = [tokenised("the ras/G binds"), tokenised("no ras here")] * 6
    text = "the ras binds the ras binds no ras here"
    found = [len(train(corpus, method="interpolated", unity=on).tag(text)) for on in (False, True)]
    assert found == [2, 3]
