"""Rare-word classes, emission estimates, and keeping a file's own tokens."""

import numpy as np
import pytest
from family.family_support import abstracts, model_of, parts_of_speech, tokenised, train

import charchunk
from charchunk import Document
from charchunk.errors import UsageError
from charchunk.models.family.own_tokens import own_tokens
from charchunk.models.family.word_classes import RARE_CLASSES, WordClasses
from charchunk.models.family.word_emissions import good_turing

BIKEL = {
    "90": "twoDigitNum",
    "1990": "fourDigitNum",
    "A8956-67": "containsDigitAndAlpha",
    "09-96": "containsDigitAndDash",
    "11/9/89": "containsDigitAndSlash",
    "23,000.00": "containsDigitAndComma",
    "1.00": "containsDigitAndPeriod",
    "456789": "otherNum",
    "BBN": "allCaps",
    "M.": "capAndPeriod",
    "Sally": "capitalizedWord",
    "can": "lowercaseWord",
    ",": "other",
}


def test_word_classes():
    def classes(name, words, is_first=False):
        return WordClasses(rare_classes=name).classify(words, [is_first] * len(words))

    assert classes("bikel", list(BIKEL)) == list(BIKEL.values())
    assert classes("bikel", ["Sally", "BBN"], True) == ["firstWord", "allCaps"]
    assert classes("bikel-long", ["Sally", "four", "ABCDE"]) == [
        "longWord",
        "lowercaseWord",
        "allCaps",
    ]
    assert classes("stem", ["Kinases", "generalization"]) == ["kinas", "gener"]
    assert classes("prefix", ["Kinase", "of"]) == ["Kin", "of"]


def test_emissions_are_relative_frequencies_with_rare_words_pooled():
    corpus = [tokenised("p53/G binds p53/G"), tokenised("it binds ras/G")]
    emissions = model_of(train(corpus, method="word-emission", rare_below=2)).emissions
    assert emissions.words == ["p53", "binds"]
    assert emissions.probabilities == pytest.approx(np.array([[2, 0], [0, 2], [1, 1]]) / 3)


def test_a_rare_prefix_falls_into_the_class_of_all():
    corpus = [tokenised("abc1/G abc2/G xyz1 the the")]
    chunker = train(corpus, method="word-emission", rare_below=2, rare_classes="prefix")
    assert model_of(chunker).emissions.classes == ["abc"]
    assert [row.text for row in chunker.tag("abc9 xyz9 new")] == ["abc9"]


def test_good_turing_counts():
    counts = np.array([0, 0, 0, 0, 1, 1, 1, 2, 9.0])
    assert good_turing(counts) == pytest.approx([0.75] * 4 + [2 / 3] * 3 + [2, 9])


@pytest.mark.parametrize("smoothed", [False, True])
@pytest.mark.parametrize("rare_below", [1, 3])
@pytest.mark.parametrize("classes", RARE_CLASSES)
def test_emissions_sum_to_one_and_allow_any_word(classes, rare_below, smoothed):
    settings = {"rare_classes": classes, "rare_below": rare_below, "good_turing": smoothed}
    emissions = model_of(train(abstracts()[:5], method="word-emission", **settings)).emissions
    assert emissions.probabilities.sum(axis=0) == pytest.approx(1, abs=1e-12)
    assert emissions.probabilities.max(axis=1).min() > 0


def test_own_tokens_are_kept_beside_documents_that_have_none():
    documents = [
        Document("a", "IL-2 binds. It is"),
        tokenised("TNF-α binds. It"),
        Document("c", ""),
    ]
    tokens = own_tokens([*documents, Document("d", "x-y")])
    assert tokens.spellings.take(tokens.spelling).tolist() == [
        *["IL", "-", "2", "binds", ".", "It", "is"],
        *["TNF-alpha", "binds.", "It"],
        *["x", "-", "y"],
    ]
    assert tokens.sentence_bounds.tolist() == [0, 5, 7, 10, 13]
    assert tokens.document_bounds.tolist() == [0, 7, 10, 10, 13]


@pytest.mark.parametrize("spans", [((0, 9),), ((2, 3), (0, 1)), ((1, 1),), ((-1, 1),)])
def test_tokens_that_are_not_spans_are_refused(spans):
    with pytest.raises(UsageError, match="document bad: its tokens"):
        own_tokens([tokenised("fine"), Document("bad", "a b", sentences=(spans,))])


@pytest.mark.parametrize("method", ["tagger", "word-hmm", "interpolated"])
def test_plain_tags_label_each_token_alone(method):
    chunker = train(parts_of_speech(80), method=method)
    rows = chunker.tag(tokenised("the mutant IL-2 binds mutant kinase ."))
    assert [row.type for row in rows] == ["DT", "JJ", "NN", "VBZ", "NN", "NN", "."]
    assert rows[2].text == "IL-2"


@pytest.mark.parametrize("method", ["hmm", "rescoring"])
def test_chunkers_send_plain_tags_to_the_tagger(method):
    with pytest.raises(UsageError, match="--method tagger"):
        train(parts_of_speech(5), method=method)


def test_the_baselines_of_the_reports(shared):
    training = list(charchunk.read(shared / "corpora/collins/gene.train"))
    development = list(charchunk.read(shared / "corpora/collins/gene.key"))

    def counts(method):
        found = {
            (r.doc_id, r.start, r.end) for r in train(training, method=method).tag(development)
        }
        gold = {(d.id, m.start, m.end) for d in development for m in d.mentions}
        return len(found), len(found & gold), len(gold)

    assert counts("word-emission") == (2669, 424, 642)
    found, correct, gold = counts("word-hmm")
    assert 0.39 <= 2 * correct / (found + gold) <= 0.41
