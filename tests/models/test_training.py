from dataclasses import replace

import numpy as np
import pytest

import charchunk
from charchunk import CharchunkError, CharchunkWarning, Document, Mention
from charchunk.chunker import parts_of
from charchunk.models.corpus import Corpus, assign_folds
from charchunk.models.hmm import HmmTrainer
from charchunk.models.labels import Labels


def labelled(*labels):
    return [Document("1", "abcdefgh", tuple(Mention(i, i + 1, x) for i, x in enumerate(labels)))]


def test_types_can_be_picked_and_merged():
    documents = labelled("Gene", "FamilyName", "Disease", "Species")
    labels = Labels.choose(documents, "Gene+FamilyName, Disease")
    (kept,), notes = labels.apply(documents)
    assert [mention.type for mention in kept.mentions] == ["Gene", "Gene", "Disease"]
    assert notes == ["left out 1 mention of other types: Species 1"]


def test_a_family_is_a_gene_unless_it_was_left_out():
    assert Labels.choose(labelled("GENE"), None).type_of("FamilyName") == "GENE"
    assert Labels.choose(labelled("Gene", "FamilyName"), "Gene").type_of("FamilyName") is None


@pytest.mark.parametrize("method", ["hmm", "crf"])
@pytest.mark.parametrize(
    ("documents", "settings", "message"),
    [
        ([], {}, "no labelled mentions"),
        ([Document("1", "plain text")], {}, "no labelled mentions"),
        (labelled("Gene"), {"types": "Drug"}, "no Drug mentions; its labels are Gene"),
        (labelled("Gene"), {"types": "Gene,Gene"}, "each type once"),
        (labelled("Gene"), {"ngram": 0}, "order must be from 1"),
        (labelled("Gene"), {"alphabet": 2}, "alphabet must be at least"),
        (labelled("Gene"), {"colour": 1}, "no setting colour"),
        ([Document("1", "a  b", (Mention(1, 2),))], {}, "no mention can be learnt"),
    ],
)
def test_what_cannot_be_trained_says_why(method, documents, settings, message):
    with pytest.raises(CharchunkError, match=message):
        charchunk.train(documents, method=method, **settings)


@pytest.mark.parametrize("method", ["hmm", "crf"])
def test_too_little_to_calibrate_says_what_is_needed(method, sample_corpus):
    with pytest.warns(CharchunkWarning, match="at least 2 articles"):
        chunker = charchunk.train(sample_corpus[:1], method=method)
    with pytest.raises(CharchunkError, match="not calibrated"):
        chunker.rank("p53", recall=0.9)
    assert np.isnan(chunker.rank("p53", top=1)[0].recall)
    with pytest.warns(CharchunkWarning, match="takes at least 99"):
        charchunk.train([*sample_corpus[:2], Document("blank", "")], method=method)


def test_unusable_mentions_are_counted():
    text = "The proMMP-2 gene fell. Then p53 rose."
    corpus = Corpus(
        [Document("1", text, (Mention(7, 12), Mention(7, 17), Mention(18, 28), Mention(29, 32)))],
        ("Gene",),
    )
    assert corpus.chunks.first.tolist() == [1, 8]
    assert corpus.notes() == [
        "1 mention overlapping a longer one: not learnt from",
        "1 mention blank or across a sentence break: not learnt from",
        "2 mentions with an edge inside a token: widened to whole tokens",
    ]


def test_parts_of_an_article_and_copies_of_a_text_share_a_fold():
    documents = [Document(str(n), f"text {n}", article=str(n // 2)) for n in range(40)]
    folds = assign_folds([*documents, Document("copy", "text  7")], 5)
    assert folds[:40:2].tolist() == folds[1::2].tolist()
    assert folds[40] == folds[7]
    assert np.bincount(folds[:40]).tolist() == [8] * 5


def test_held_out_scores_come_from_models_that_never_saw_the_document(sample_corpus):
    chunker = charchunk.train(sample_corpus, method="hmm")
    folds, expected = assign_folds(sample_corpus, 10), []
    for fold in range(10):
        rest = [d for d, f in zip(sample_corpus, folds, strict=True) if f != fold]
        model = HmmTrainer().fit(Corpus(rest, chunker.types))
        blind = charchunk.Chunker(replace(parts_of(chunker), model=model))
        for document in (d for d, f in zip(sample_corpus, folds, strict=True) if f == fold):
            rows = list(blind.rank([document], min_prob=0))
            for mention in document.mentions:
                around = (
                    row
                    for row in rows
                    if row.start <= mention.start and mention.end <= row.end
                    if row.type == mention.type
                )
                expected.append(min(around, key=lambda row: row.end - row.start).probability)
    assert parts_of(chunker).calibration.scores.tolist() == sorted(expected)


def test_calibrate_changes_only_the_cutoffs(genes_hmm, sample_corpus):
    refitted = charchunk.calibrate(genes_hmm, sample_corpus)
    rows = refitted.rank(sample_corpus, recall=0.9)
    gold = {(d.id, m.start, m.end) for d in sample_corpus for m in d.mentions if m.type == "Gene"}
    found = gold & {(row.doc_id, row.start, row.end) for row in rows}
    assert len(found) / len(gold) == pytest.approx(0.9, abs=0.015)
    assert [r[:7] for r in rows] == [r[:7] for r in genes_hmm.rank(sample_corpus, top=len(rows))]


def test_calibrate_leaves_out_training_documents(sample_corpus):
    chunker = charchunk.train(sample_corpus[:15], method="hmm")
    with pytest.raises(CharchunkError, match="trained on these documents"):
        charchunk.calibrate(chunker, sample_corpus[:15])
    with pytest.warns(CharchunkWarning, match="left out 15 documents"):
        refitted = charchunk.calibrate(chunker, sample_corpus)
    assert len(parts_of(refitted).calibration.scores) == sum(
        len(d.mentions) for d in sample_corpus[15:]
    )
