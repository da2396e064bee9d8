import math
import random
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.text.strings import Strings

OPEN, CLOSE = "<open>", "<close>"
NAMES = ["p53", "p53", "p21", "BRCA1", "BRCA2", "kinase", "kinases", "insulin", "TNF"]
# Order, theta, string and log2 probability, from LingPipe 4.1.0 trained on NAMES.
LINGPIPE = [
    (1, 1.0, "p53", -17.757462574),
    (1, 1.0, "p63", -22.428540233),
    (1, 1.0, "BRCA3", -28.547733052),
    (1, 1.0, "kinase", -30.745675877),
    (1, 1.0, "insulins", -39.944681189),
    (1, 1.0, "xyz", -32.336657089),
    (1, 1.0, "a", -8.099115174),
    (1, 1.0, "", -2.986960705),
    (3, 1.0, "p53", -3.259690032),
    (3, 1.0, "p63", -20.158953658),
    (3, 1.0, "BRCA3", -10.809715979),
    (3, 1.0, "kinase", -6.077054804),
    (3, 1.0, "insulins", -13.114658328),
    (3, 1.0, "xyz", -33.822083916),
    (3, 1.0, "a", -11.169504502),
    (3, 1.0, "", -4.472387532),
    (3, 3.0, "p53", -5.414743666),
    (3, 3.0, "p63", -19.661576532),
    (3, 3.0, "BRCA3", -12.922566792),
    (3, 3.0, "kinase", -9.832516413),
    (3, 3.0, "insulins", -17.821908404),
    (3, 3.0, "xyz", -30.885971267),
    (3, 3.0, "a", -10.705319997),
    (3, 3.0, "", -4.302267348),
    (5, 5.0, "p53", -6.136729267),
    (5, 5.0, "p63", -20.216951962),
    (5, 5.0, "BRCA3", -14.582070711),
    (5, 5.0, "kinase", -8.821460921),
    (5, 5.0, "insulins", -18.178003717),
    (5, 5.0, "xyz", -30.225378641),
    (5, 5.0, "a", -10.997692886),
    (5, 5.0, "", -4.495034890),
    (8, 8.0, "p53", -7.777587939),
    (8, 8.0, "p63", -21.078351558),
    (8, 8.0, "BRCA3", -16.813856091),
    (8, 8.0, "kinase", -10.462874684),
    (8, 8.0, "insulins", -21.263540433),
    (8, 8.0, "xyz", -29.960769896),
    (8, 8.0, "a", -11.485199113),
    (8, 8.0, "", -4.796487338),
]


class PlainModel:
    """The paper's formula, written out."""

    def __init__(self, weighted_texts, settings):
        self.settings = settings
        self.following = defaultdict(Counter)
        for text, weight in weighted_texts:
            for context, symbol in self.events(text) if weight else ():
                for dropped in range(len(context) + 1):
                    self.following[context[dropped:]][symbol] += weight

    def events(self, text):
        symbols = (OPEN, *text, CLOSE) if self.settings.bounded else tuple(text)
        for i, symbol in enumerate(symbols):
            if symbol != OPEN:
                yield symbols[max(0, i - self.settings.order + 1) : i], symbol

    def conditional(self, context, symbol):
        uniform = 1 / (self.settings.alphabet + self.settings.bounded)
        shorter = self.conditional(context[1:], symbol) if context else uniform
        counts = self.following[context]
        if not counts:
            return shorter
        trust = counts.total() / (counts.total() + self.settings.theta * len(counts))
        return trust * counts[symbol] / counts.total() + (1 - trust) * shorter

    def log_probability(self, text):
        return math.fsum(math.log(self.conditional(*event)) for event in self.events(text))


def train(texts, settings, weights=None):
    weights = np.ones(len(texts)) if weights is None else np.array(weights, float)
    return CharModels.train(Strings.of(texts), np.zeros(len(texts), np.int64), weights, 1, settings)


def logs(models, texts):
    return models.log_probabilities(Strings.of(texts))[:, 0]


def random_texts(rng, letters, count):
    return ["".join(rng.choices(letters, k=rng.randrange(9))) for _ in range(count)]


def strings_of_length(length, letters):
    return ["".join(letters) for letters in product(letters, repeat=length)]


@pytest.mark.parametrize(("order", "theta", "text", "log2_probability"), LINGPIPE)
def test_matches_lingpipe(order, theta, text, log2_probability):
    [log_probability] = logs(train(NAMES, NgramSettings(order, theta)), [text])
    assert log_probability / math.log(2) == pytest.approx(log2_probability, abs=1e-8)


@pytest.mark.parametrize("bounded", [True, False])
@pytest.mark.parametrize("seed", range(30))
def test_models_sharing_a_trie_match_the_formula_with_fractional_counts(seed, bounded):
    rng = random.Random(seed)
    settings = NgramSettings(rng.randint(1, 7), rng.choice([0.01, 1.0, 5.0]), 9, bounded)
    texts = random_texts(rng, "ab\0\U0010ffff", seed)
    owners = np.array([rng.randrange(3) for _ in texts], np.int64)
    weights = np.array([rng.choice([0, 1e-9, 0.25, 1, 1, 3e6]) for _ in texts], float)
    models = CharModels.train(Strings.of(texts), owners, weights, 4, settings)
    queries = texts + random_texts(rng, "abz\0", 20)
    actual = models.log_probabilities(Strings.of(queries))
    for model in range(4):  # the last has seen nothing
        own = [(text, weights[i]) for i, text in enumerate(texts) if owners[i] == model]
        plain = PlainModel(own, settings)
        expected = [plain.log_probability(query) for query in queries]
        np.testing.assert_allclose(actual[:, model], expected, rtol=0, atol=1e-6)


def test_a_weight_is_as_many_copies():
    settings = NgramSettings(3, 3.0)
    weighted = train(["p53", "p21", "unused"], settings, [3, 1, 0])
    copied = train(["p53", "p53", "p21", "p53"], settings)
    np.testing.assert_allclose(logs(weighted, NAMES), logs(copied, NAMES), rtol=1e-13)


@pytest.mark.parametrize("order", [1, 2, 3, 6])
def test_a_process_model_sums_to_one_after_every_context(order):
    models = train(["abba", "ab", "b"], NgramSettings(order, 2.0, 3, False), [1, 0.3, 2])
    assert logs(models, [""]) == [0]
    for length in range(5):
        contexts = logs(models, strings_of_length(length, "abc"))
        extended = logs(models, strings_of_length(length + 1, "abc")).reshape(-1, 3)
        np.testing.assert_allclose(np.exp(extended - contexts[:, None]).sum(axis=1), 1, rtol=1e-12)


@pytest.mark.parametrize("order", [1, 2, 3, 6])
def test_a_bounded_model_sums_to_one_over_all_strings(order):
    # With one letter, the strings that matter can all be listed.
    unary = train(["", "aa", "aaaaa"], NgramSettings(order, 2.0, 1), [0.5, 1, 2.5])
    assert np.exp(logs(unary, ["a" * n for n in range(400)])).sum() == pytest.approx(1, abs=1e-12)

    binary = train(["", "a", "b"], NgramSettings(order, 0.5, 2), [20, 3, 0.5])
    texts = [text for length in range(16) for text in strings_of_length(length, "ab")]
    assert 1 - 1e-9 < np.exp(logs(binary, texts)).sum() <= 1 + 1e-12


def test_a_megabyte_string_does_not_underflow():
    settings = NgramSettings(5, 5.0)
    plain = PlainModel([(name, 1) for name in NAMES], settings)
    two, three = (plain.log_probability("kinase-p53" * n) for n in (2, 3))
    [actual] = logs(train(NAMES, settings), ["kinase-p53" * 100_000])
    assert actual == pytest.approx(two + 99_998 * (three - two), rel=1e-10)


def test_scores_overlapping_slices_and_no_strings():
    models = train(NAMES, NgramSettings(4, 4.0))
    slices = Strings(Strings.of(["kinases"]).codes, np.array([2, 0, 7]), np.array([7, 6, 7]))
    expected = logs(models, ["nases", "kinase", ""])
    np.testing.assert_array_equal(models.log_probabilities(slices)[:, 0], expected)
    assert logs(models, []).shape == (0,)


@pytest.mark.parametrize(
    ("setting", "value"),
    [("order", 0), ("order", 33), ("order", 2.5), ("alphabet", 0)]
    + [("theta", theta) for theta in (0, -1, math.nan, math.inf)],
)
def test_refuses_senseless_settings(setting, value):
    with pytest.raises(ValueError, match=setting):
        replace(NgramSettings(5, 5.0), **{setting: value})


def test_refuses_an_alphabet_smaller_than_the_text():
    with pytest.raises(ValueError, match="3 different characters"):
        train(["abc"], NgramSettings(2, 2.0, 2))


@pytest.mark.parametrize(
    ("array", "value"),
    [
        *[("parents", 10**6), ("parents", -1), ("symbols", -(10**9)), ("nodes", 10**6)],
        *[("nodes", 0), ("models", -1), ("models", 1), ("counts", 0), ("counts", math.nan)],
    ],
)
def test_refuses_damaged_counts(array, value):
    models = train(NAMES, NgramSettings(3, 3.0))
    damaged = getattr(models.counts, array).copy()
    damaged[-1] = value
    with pytest.raises(ValueError, match="n-gram counts"):
        CharModels(replace(models.counts, **{array: damaged}), 1, models.settings)
