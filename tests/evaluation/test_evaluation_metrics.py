"""The figures against scikit-learn, seqeval and plain counting."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest
from evaluation_samples import HEADER, answers, generated, overlap, write_list
from pytest import approx
from seqeval import metrics as seqeval
from sklearn import metrics

from charchunk import Document, Mention, evaluate_predictions

SEEDS = range(25)


@pytest.fixture
def score(tmp_path):
    def scored(documents, rows, header=HEADER, resamples=0, **options):
        path = write_list(tmp_path / "list.tsv", rows, header)
        result = evaluate_predictions(path, documents, resamples=resamples, **options)
        json.dumps(result, allow_nan=False)
        return result

    return scored


def judged(documents, rows):
    true = answers(documents)
    return [row[:4] in true for row in rows], [row[4] for row in rows]


@pytest.mark.parametrize("seed", SEEDS)
def test_ranked_figures_agree_with_scikit_learn(score, seed):
    documents, rows = generated(seed)
    labels, scores = judged(documents, rows)
    assert len(set(scores)) < len(scores)
    result = score(documents, rows)
    assert result["average_precision"] == approx(metrics.average_precision_score(labels, scores))
    assert result["roc_auc"] == approx(metrics.roc_auc_score(labels, scores))
    assert result["log_loss"] == approx(metrics.log_loss(labels, scores))
    assert result["negatives"] == labels.count(False)
    precision, recall, cutoffs = metrics.precision_recall_curve(labels, scores)
    f1 = 2 * precision * recall / np.maximum(precision + recall, 1e-12)
    assert result["best_f1"]["f1"] == approx(f1.max())
    curve = result.curve()
    points = np.searchsorted(cutoffs, curve["cutoff"])
    assert curve["precision"] == approx(precision[points])
    assert curve["recall"] == approx(recall[points])
    assert len(points) == len(set(recall) - {0})
    for kind, part in result["by_type"].items():
        own = judged(documents, [row for row in rows if row[3] == kind])
        expected = approx(metrics.average_precision_score(*own)) if any(own[0]) else None
        assert part["average_precision"] == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_recall_is_over_all_mentions_listed_or_not(score, seed):
    documents, rows = generated(seed, listed_share=0.75)
    labels, scores = judged(documents, rows)
    total, result = len(answers(documents)), score(documents, rows)
    share = sum(labels) / total
    assert result["highest_recall"] == approx(share)
    expected = metrics.average_precision_score(labels, scores) * share
    assert result["average_precision"] == approx(expected)
    missed = total - sum(labels)
    padded = labels + [True] * missed
    assert result["roc_auc"] == approx(metrics.roc_auc_score(padded, scores + [-1] * missed))
    assert result["log_loss"] == approx(metrics.log_loss(padded, scores + [0] * missed))
    heads = [
        [label for label, own in zip(labels, scores, strict=True) if own >= cutoff]
        for cutoff in sorted(set(scores), reverse=True)
    ]
    for recall, precision in result["precision_at_recall"].items():
        head = next((x for x in heads if Fraction(sum(x), total) >= Fraction(recall)), None)
        assert precision == (head and approx(sum(head) / len(head)))
        assert result["rows_at_recall"][recall] == (head and len(head))


@pytest.mark.parametrize("seed", SEEDS)
def test_overlap_curve_agrees_with_plain_counting(score, seed):
    documents, rows = generated(seed, listed_share=0.3)
    rows, true = rows[::3], answers(documents)
    result = score(documents, rows, types="Gene,Disease")
    total = 0
    for mention in true:
        if scores := [row[4] for row in rows if overlap(row, mention)]:
            head = [row for row in rows if row[4] >= max(scores)]
            total += sum(any(overlap(row, x) for x in true) for row in head) / len(head)
    assert result["overlap"]["average_precision"] == approx(total / len(true))


@pytest.mark.parametrize("seed", SEEDS)
def test_official_and_overlap_scores_agree_with_their_definitions(score, seed):
    documents, rows = generated(seed, listed_share=0.5)
    predicted = {row[:4] for row in rows[::2]}
    true, others = answers(documents), answers(documents, "alternatives")
    result = score(documents, sorted(predicted), HEADER[:4], types="Gene,Disease")
    found = sum(x in predicted or any(overlap(x, y) for y in others & predicted) for x in true)
    false = len(predicted - true - others)
    assert result["official"] == {
        "found": found + false,
        "correct": found,
        "precision": approx(found / (found + false)),
        "recall": approx(found / len(true)),
        "f1": approx(2 * found / (found + false + len(true))),
    }
    right = sum(any(overlap(x, y) for y in true) for x in predicted)
    touched = sum(any(overlap(x, y) for y in predicted) for x in true)
    assert result["overlap"]["precision"] == approx(right / len(predicted))
    assert result["overlap"]["recall"] == approx(touched / len(true))


@pytest.mark.parametrize(
    ("predicted", "correct", "found"),
    [
        ([(0, 13)], 1, 1),  # the mention
        ([(6, 13)], 1, 1),  # its alternative
        ([(0, 13), (6, 13)], 1, 1),  # both count once
        ([(18, 21)], 0, 0),  # an alternative that overlaps no mention is neither right nor wrong
        ([(0, 5)], 0, 1),  # in neither file
    ],
)
def test_official_scoring_by_example(score, predicted, correct, found):
    others = (Mention(6, 13), Mention(18, 21))
    document = Document("1", "human insulin and p53", (Mention(0, 13),), alternatives=others)
    official = score([document], [("1", *span) for span in predicted], HEADER[:3])["official"]
    assert (official["correct"], official["found"]) == (correct, found)


@pytest.mark.parametrize("seed", SEEDS)
def test_strict_scores_agree_with_seqeval(score, seed):
    chance, choices = random.Random(seed), ["O", "O", "B-Gene", "I-Gene", "B-Cell", "I-Cell"]
    true = [chance.choices(choices, k=15) for _ in range(8)]
    guessed = [[x if chance.random() < 0.8 else chance.choice(choices) for x in y] for y in true]

    def spans(tags):
        entities = seqeval.sequence_labeling.get_entities(tags)
        return [(2 * first, 2 * last + 1, kind) for kind, first, last in entities]

    documents = [
        Document(str(number), "w " * 15, tuple(Mention(*span) for span in spans(tags)))
        for number, tags in enumerate(true)
    ]
    rows = [(number, *span) for number, tags in enumerate(guessed) for span in spans(tags)]
    result = score(documents, rows, HEADER[:4])
    assert "official" not in result
    assert result["strict"]["precision"] == approx(seqeval.precision_score(true, guessed))
    assert result["strict"]["recall"] == approx(seqeval.recall_score(true, guessed))
    assert result["strict"]["f1"] == approx(seqeval.f1_score(true, guessed))
    by_type = seqeval.classification_report(true, guessed, output_dict=True)
    for kind in ("Gene", "Cell"):
        assert result["by_type"][kind]["strict"]["f1"] == approx(by_type[kind]["f1-score"])


@pytest.mark.parametrize("seed", range(3))
def test_intervals_are_those_of_scoring_each_resample_afresh(score, seed):
    documents, rows = generated(seed, listed_share=0.9)
    draws = []
    for picks in np.random.default_rng(0).integers(len(documents), size=(40, len(documents))):
        chosen = {f"copy{copy}": documents[pick] for copy, pick in enumerate(picks)}
        copies = [
            Document(name, x.text, x.mentions, alternatives=x.alternatives)
            for name, x in chosen.items()
        ]
        own = [(name, *row[1:]) for name, x in chosen.items() for row in rows if row[0] == x.id]
        if answers(copies):
            draws.append(score(copies, own, types="Gene+Disease"))
    intervals = score(documents, rows, resamples=40, types="Gene+Disease")["intervals"]
    for figure in (
        lambda x: x["average_precision"],
        lambda x: x["best_f1"]["f1"],
        lambda x: x["precision_at_recall"]["0.5"],
        lambda x: x["strict"]["f1"],
        lambda x: x["official"]["precision"],
    ):
        ordered, cut = sorted(map(figure, draws)), len(draws) // 40
        assert figure(intervals) == approx([ordered[cut], ordered[-1 - cut]])


def test_parts_of_one_article_are_resampled_together(score):
    parts = [Document(name, "p53", (Mention(0, 3),), article="1") for name in "ab"]
    assert score(parts, [("a", 0, 3, "Gene", 1)], resamples=10)["intervals"] is None


def test_reliability_counts_every_row_in_its_bin(score):
    documents, rows = generated(0)
    labels, scores = map(np.array, judged(documents, rows))
    bins = score(documents, rows)["reliability"]
    assert sum(each["rows"] for each in bins) == len(rows)
    for each in bins:
        inside = (scores >= each["from"]) & ((scores < each["to"]) | (each["to"] == 1))
        assert each["true"] == labels[inside].sum()
        assert each["mean"] == approx(scores[inside].mean())


def test_errors_are_the_worst_of_each_kind(score):
    documents, rows = generated(1, listed_share=0.8)
    true, errors = answers(documents), score(documents, rows, errors=6)["errors"]
    false = sorted((row for row in rows if row[:4] not in true), key=lambda row: -row[4])
    assert [x["score"] for x in errors["false"]] == [row[4] for row in false[:6]]
    listed = {row[:4]: row[4] for row in rows}
    lowest = sorted(listed.get(mention, -1) for mention in true)[:6]
    assert [-1 if x["score"] is None else x["score"] for x in errors["true"]] == lowest
    for error in (*errors["true"], *errors["false"]):
        assert error["before"] + error["text"] + error["after"] == "abcdefghijkl"
        assert len(error["before"]) == error["start"]


def test_an_empty_list_scores_zero_and_still_draws(score):
    result = score(generated(0)[0], [], resamples=10)
    assert (result["average_precision"], result["strict"]["precision"]) == (0, None)
    assert set(result["precision_at_recall"].values()) == {None}
    assert "not reached" in result.report()
