from dataclasses import replace

import numpy as np
import pytest
from test_tag_scheme import as_spans, legal_paths

import charchunk
from charchunk import Document, Mention
from charchunk.chunker import parts_of
from charchunk.model_file import write_parts
from charchunk.models.corpus import tokenize_documents
from charchunk.models.crf import backprop, evidence, second_pass
from charchunk.models.crf.abbreviations import definitions
from charchunk.models.crf.features import Features, FeatureTable, feature_hashes
from charchunk.models.crf.first_training import initial_weights
from charchunk.models.crf.likelihood import crf_loss
from charchunk.models.crf.network import HIDDEN, Network, multiply
from charchunk.models.scheme import TagScheme
from charchunk.text.strings import Strings

SCHEME = TagScheme(2, by_neighbour=False)
LEGAL = SCHEME.legal_moves()
BOUNDS = np.array([0, 5, 6, 9])
TAGS = SCHEME.encode(as_spans([(1, 3, 0), (5, 5, 1), (7, 8, 1)]), BOUNDS)


def assert_slopes(loss, array, gradient):
    """Against finite differences, at up to 500 places, most of them where it is not zero."""
    random = np.random.default_rng(0)
    places = [*random.permutation(np.flatnonzero(gradient))[:480], *random.choice(array.size, 20)]
    for place in places:
        array.flat[place] += 1e-6
        higher = loss()
        array.flat[place] -= 2e-6
        slope = (higher - loss()) / 2e-6
        array.flat[place] += 1e-6
        assert gradient.flat[place] == pytest.approx(slope, abs=1e-6)


def random_network(random, is_background=False, dropout=0.0):
    shapes = initial_weights(2, 3, SCHEME.size, random)
    weights = {name: random.normal(0, 0.4, array.shape) for name, array in shapes.items()}
    masks = [(random.random((9, width)) >= dropout) / (1 - dropout) for width in (3, HIDDEN)]
    inputs = random.normal(size=(9, 3)), random.normal(size=(9, 2)), random.integers(0, 4, 9)
    return weights, backprop.Example(*inputs, TAGS, BOUNDS, is_background, *masks)


def test_the_loss_is_minus_the_log_share_of_the_true_path():
    random = np.random.default_rng(0)
    logs, moves = random.normal(size=(5, SCHEME.size)), random.normal(size=(13, 13))

    def weight(path):
        return np.exp(logs[range(5), path].sum() + moves[(-1, *path), (*path, -1)].sum())

    share = weight(tuple(TAGS[:5])) / sum(map(weight, legal_paths(SCHEME, 5)))
    assert crf_loss(logs, moves, LEGAL, TAGS[:5], BOUNDS[:2]).value == pytest.approx(-np.log(share))


@pytest.mark.parametrize("is_background", [False, True])
def test_the_first_pass_gradient_agrees_with_finite_differences(is_background):
    weights, example = random_network(np.random.default_rng(1), is_background, dropout=0.25)
    _, gradients, by_embedded = backprop.loss_and_gradients(weights, example, LEGAL)

    def loss():
        return backprop.loss_and_gradients(weights, example, LEGAL)[0]

    assert_slopes(loss, example.embedded, by_embedded)
    for name, array in weights.items():
        assert_slopes(loss, array, gradients.get(name, np.zeros(array.shape)))


def test_the_second_pass_gradient_agrees_with_finite_differences():
    random = np.random.default_rng(2)
    shapes = {"inner": (3, evidence.EVIDENCE), "inner_bias": (3, 1), "outer": (4, 3)}
    weights = {name: random.normal(0, 0.4, shape) for name, shape in shapes.items()}
    arrays = (random.normal(size=s) for s in ((9, 12), (13, 13), (9, 2, evidence.EVIDENCE)))
    lesson = second_pass.Lesson(*arrays, TAGS, BOUNDS)
    for name, gradient in second_pass.loss_and_gradients(weights, lesson, LEGAL)[1].items():
        assert_slopes(
            lambda: second_pass.loss_and_gradients(weights, lesson, LEGAL)[0],
            weights[name],
            gradient,
        )


def test_the_network_runs_on_new_text_as_it_did_in_training():
    weights, example = random_network(np.random.default_rng(3))
    arrays = [example.embedded, *(weights[name] for name in Network._fields[1:])]
    network = Network(*(array.astype(np.float32) for array in arrays))
    one_feature_each = Features(np.arange(9, dtype=np.uint32), np.arange(10))
    parts = network.parts(one_feature_each, example.language_scores.astype(np.float32))
    logs = network.log_potentials(parts, np.arange(9), example.layouts, BOUNDS)
    expected = backprop.loss_and_gradients(weights, example, LEGAL)[0]
    assert crf_loss(logs, weights["moves"], LEGAL, TAGS, BOUNDS).value == pytest.approx(
        expected, 1e-5
    )


@pytest.mark.parametrize("shape", [(3, 7, 1100), (5, 2, 3), (0, 4, 4)])
def test_multiply_is_the_matrix_product(shape):
    random = np.random.default_rng(4)
    left, right = (random.random(size, np.float32) for size in (shape[:2], shape[1:]))
    assert multiply(left, right) == pytest.approx(left @ right, rel=1e-5)


def test_the_feature_table_finds_exactly_the_known_features():
    known = np.unique(feature_hashes(Strings.of(["BRCA1", "kinase"])).values)
    words = Strings.of(["BRCA2", "kinases", "?", "x" * 500, "BRCA1"])
    hashes, numbers = feature_hashes(words), FeatureTable(known).numbers(words)
    for word in range(words.size):
        own = hashes.values[hashes.bounds[word] : hashes.bounds[word + 1]]
        found = numbers.values[numbers.bounds[word] : numbers.bounds[word + 1]]
        assert known[found].tolist() == own[np.isin(own, known)].tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The tumour necrosis factor (TNF) rose.", [("tumour necrosis factor", "TNF")]),
        ("Both interleukin 6 (IL-6; n = 4) and more.", [("interleukin 6", "IL-6")]),
        ("It rose in mice (BRCA1) by far (12).", []),
        ("A tumour. Necrosis factor (TNF) rose.", []),
        ("tumour necrosis factor (TNF", []),
    ],
)
def test_definitions(text, expected):
    tokens = tokenize_documents([Document("1", text)])
    assert expected == [
        (
            text[tokens.starts[first] : tokens.ends[bracket - 1]],
            text[tokens.starts[bracket + 1] : tokens.ends[last]],
        )
        for first, bracket, last in definitions(tokens)
    ]


def test_kin_share_a_document():
    tokens = tokenize_documents([Document("1", "IL6 and il10 and IL6"), Document("2", "IL6 and")])
    same, letters, with_previous, with_next = evidence.Kinship(tokens).leaders.tolist()
    assert same == [0, 1, 2, 1, 0, 5, 6]
    assert letters == [0, 1, 0, 1, 0, 5, 6]
    assert with_previous == with_next == list(range(7))


def test_one_long_article_is_enough_to_learn_from(sample_corpus):
    whole = [replace(document, article="book") for document in sample_corpus[:20]]
    with pytest.warns(charchunk.CharchunkWarning, match="not calibrated"):
        chunker = charchunk.train(whole, method="crf", types="Gene")
    assert charchunk.evaluate(chunker, sample_corpus[20:], resamples=0)["strict"]["f1"] > 0.6


def test_training_is_seeded_and_the_same_on_any_number_of_cores(sample_corpus):
    def trained(**settings):
        chunker = charchunk.train(sample_corpus[:12], method="crf", epochs=1, **settings)
        return write_parts(parts_of(chunker))

    assert trained(jobs=1) == trained(jobs=3) != trained(seed=1)


def test_a_background_corpus_does_not_bring_its_boundaries(sample_corpus):
    def widened(document):
        """Another convention: the word after a name belongs to the mention."""
        text = document.text
        ends = (text.find(" ", mention.end + 1) for mention in document.mentions)
        mentions = [
            Mention(mention.start, end, mention.type)
            for mention, end in zip(document.mentions, ends, strict=True)
            if end > 0
        ]
        return replace(document, mentions=tuple(mentions))

    main, background = sample_corpus[:14], [widened(d) for d in sample_corpus[14:]]
    chunker = charchunk.train(main, method="crf", types="Gene", epochs=6, background=background)
    found = {(row.doc_id, row.start, row.end) for row in chunker.tag(background)}
    narrow, wide = (
        len(found & {(d.id, m.start, m.end) for d in documents for m in d.mentions})
        for documents in (sample_corpus[14:], background)
    )
    assert narrow > 2 * wide
    parts = parts_of(chunker)
    assert len(parts.calibration.scores) == sum(m.type == "Gene" for d in main for m in d.mentions)
    assert parts.provenance.saw_documents(background).all()
