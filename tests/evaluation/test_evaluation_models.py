"""Evaluating models must agree with the lists that they give."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from evaluation_samples import LABELLED, answers, write_list
from pytest import approx

import charchunk
from charchunk import CharchunkError, CharchunkWarning, Document, Mention
from charchunk.evaluation import running
from charchunk.models.corpus import assign_folds

RANKED = ("average_precision", "precision_at_recall", "rows_at_recall", "roc_auc", "negatives")


@pytest.fixture(scope="module")
def documents():
    return list(charchunk.read(LABELLED))


def trained(documents, method="hmm", **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CharchunkWarning)
        return charchunk.train(documents, method=method, **options)


@pytest.fixture(scope="module")
def model(documents):
    return trained(documents[6:])


@pytest.fixture(scope="module")
def sample(documents):
    return documents[:6]


@pytest.fixture(scope="module")
def result(model, sample):
    return charchunk.evaluate(model, sample, resamples=50)


def spans(ranking):
    return [(row.doc_id, row.start, row.end, row.type) for row in ranking]


def every_row(model, documents):
    return [(*row[1:4], row.type, row.probability) for row in model.rank(documents, min_prob=0)]


def test_a_model_scores_as_its_whole_list_does(model, sample, result, tmp_path):
    path = write_list(tmp_path / "all.tsv", every_row(model, sample))
    listed = charchunk.evaluate_predictions(path, sample, resamples=50)
    for key in (*RANKED, "log_loss", "best_f1"):
        assert result[key] == approx(listed[key])
    assert result["overlap"]["average_precision"] == listed["overlap"]["average_precision"]
    assert result["intervals"]["average_precision"] == listed["intervals"]["average_precision"]


def test_batches_windows_and_threads_change_nothing(model, sample, result, monkeypatch):
    monkeypatch.setattr(running, "BATCH_CHARACTERS", 1500)
    monkeypatch.setattr(running, "_MOST_ROWS", 500)
    again = charchunk.evaluate(model, sample, resamples=50, jobs=3)
    summed = {"log_loss", "log_loss_per_mention", "reliability"}
    assert [key for key in result.keys() - summed if result[key] != again[key]] == []
    assert result["log_loss"] == approx(again["log_loss"])


def test_first_best_is_what_tag_gives(model, sample, result):
    tagged = set(spans(model.tag(sample)))
    assert result["strict"]["found"] == len(tagged)
    assert result["strict"]["correct"] == len(tagged & answers(sample)) > 0


@pytest.mark.filterwarnings("ignore:.*cannot support")
@pytest.mark.parametrize("recall", [0.9, 0.9999])
def test_delivered_recall_is_what_nbest_gives(model, sample, result, recall):
    listed, true = set(spans(model.rank(sample, recall=recall))), answers(sample)
    assert result["delivered_recall_strict"][str(recall)] == approx(len(listed & true) / len(true))
    assert result["cutoffs"][str(recall)]["rows"] == len(listed)
    assert result["cutoffs"][str(recall)]["supported"] == (recall == 0.9)


def test_seen_and_unseen_split_the_mentions_by_spelling(documents, sample, result):
    def names(chosen):
        return ["".join(d.text[m.start : m.end].split()) for d in chosen for m in d.mentions]

    known = set(names(documents[6:]))
    seen, unseen = result["by_training"].values()
    assert seen["mentions"] == sum(name in known for name in names(sample)) > 0
    assert seen["mentions"] + unseen["mentions"] == result["mentions"]
    for key in ("found", "correct"):
        assert seen["strict"][key] + unseen["strict"][key] == result["strict"][key]


def test_a_mention_inside_a_token_is_delivered_but_never_exactly_listed():
    document = Document("1", "Human proMMP2 protein binds p53.", (Mention(9, 13), Mention(28, 31)))
    result = charchunk.evaluate(charchunk.load("genes-hmm"), [document])
    assert result["delivered_recall"]["0.999"] == 1
    assert result["delivered_recall_strict"]["0.999"] == result["highest_recall"] == 0.5
    assert result["precision_at_recall"]["0.9"] is None
    assert result["errors"]["true"][0]["note"] == "has an edge inside a token"


def test_the_curve_reaches_the_least_likely_mention():
    text = "We were, however, not able to say; and so it was that they had, in 1990, been seen. No."
    document = Document("1", text, (Mention(0, text.index(".")),))
    result = charchunk.evaluate(charchunk.load("genes-hmm"), [document])
    assert result["highest_recall"] == 1
    assert result.curve()["cutoff"][-1] < 1e-40


def test_training_documents_get_a_warning(model, documents):
    with pytest.warns(CharchunkWarning, match="trained on 2 of these 8 documents"):
        assert charchunk.evaluate(model, documents[:8], resamples=0)["training_documents"] == 2


def test_types_limit_both_answers_and_candidates(model, sample, result):
    gene = charchunk.evaluate(model, sample, types="Gene", resamples=0)
    assert gene["mentions"] < result["mentions"]
    for key in ("mentions", "average_precision", "strict", "delivered_recall"):
        assert gene[key] == result["by_type"]["Gene"][key]
    with pytest.raises(CharchunkError, match="no type 'Planet'"):
        charchunk.evaluate(model, sample, types="Planet")


def test_corpora_that_cannot_be_scored_are_refused(model):
    with pytest.raises(CharchunkError, match="no labelled mentions"):
        charchunk.evaluate(model, [Document("1", "p53")])
    with pytest.raises(CharchunkError, match="its labels are Planet 1"):
        charchunk.evaluate(model, [Document("1", "Mars", (Mention(0, 4, "Planet"),))])


def test_cross_validation_pools_models_of_the_other_folds(documents, tmp_path):
    documents = documents[:8]
    fold_of, rows = assign_folds(documents, 2), []
    for fold in range(2):
        held, rest = (
            [documents[n] for n in np.flatnonzero(x)] for x in (fold_of == fold, fold_of != fold)
        )
        rows += every_row(trained(rest, types="Gene", ngram=3), held)
    expected = charchunk.evaluate_predictions(write_list(tmp_path / "all.tsv", rows), documents)
    result = charchunk.cross_validate(documents, folds=2, method="hmm", types="Gene", ngram=3)
    assert [result[key] for key in RANKED] == [expected[key] for key in RANKED]
    assert result["training_documents"] == 0
    assert result["cutoffs"]["0.9"]["cutoff"] is None


def test_cross_validation_needs_enough_articles(documents):
    with pytest.raises(CharchunkError, match="3 distinct articles: too few for 4 folds"):
        charchunk.cross_validate(documents[:3] * 2, folds=4, method="hmm")
    with pytest.raises(CharchunkError, match="one fold"):
        charchunk.cross_validate([documents[0], replace(documents[1], mentions=())], folds=2)


def test_a_tagger_gets_token_accuracy(tmp_path):
    def corpus(*sentences):
        lines = ("\n".join(x.replace("/", "\t").split(" ")) + "\n\n" for x in sentences)
        (path := tmp_path / "tags.tsv").write_text("".join(lines))
        return list(charchunk.read(path, format="conll"))

    tagger = trained(corpus(*["the/DT cell/NN grows/VBZ"] * 5, "a/DT gene/NN"), "tagger")
    result = charchunk.evaluate(tagger, corpus("the/DT gene/NN grows/NN", "a/DT cell/NEW"))
    assert result["token_accuracy"] == approx(3 / 5)
    assert result["strict"]["correct"] == 3


def test_a_model_that_does_not_rank_gets_first_best_scores_and_no_curve(documents, sample, result):
    plain = trained(documents[6:], "word-emission", types="Gene")
    scores = charchunk.evaluate(plain, sample, errors=1000, resamples=20)
    tagged = set(spans(plain.tag(sample)))
    assert scores["strict"]["correct"] == len(tagged & answers(sample)) > 0
    assert len(scores["errors"]["false"]) == len(tagged - answers(sample))
    assert scores["average_precision"] is scores["delivered_recall"] is None
    assert "token_accuracy" not in scores
    assert "Missed mentions" in scores.report()
    assert "first-best" in result.plot(scores).legends[0].get_texts()[1].get_text()
    for refused in (scores.plot, scores.curve):
        with pytest.raises(CharchunkError, match="no curve"):
            refused()
