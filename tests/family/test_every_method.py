"""What must hold for every method: the model file, batches, ranking, refusals and commands."""

import json
from dataclasses import replace

import numpy as np
import pytest
from family.family_support import (
    ABSTRACTS,
    GENERATIVE,
    LABELLED,
    RANKED,
    SYSTEMS,
    UNRANKED,
    abstracts,
    as_conll,
    model_of,
    parts_of_speech,
    train,
    trained,
)

import charchunk
from charchunk.chunker import parts_of
from charchunk.cli.main import run
from charchunk.errors import CharchunkError, UsageError
from charchunk.models.model import State

ODD_TEXTS = ["", " \n", "p53", "基因 𝛼 \ud800 ́", "x" * 3000, "( " * 300]


def found(rows):
    return [(row.doc_id, row.start, row.end, row.type, repr(row.probability)) for row in rows]


@pytest.mark.parametrize("name", SYSTEMS)
def test_results_survive_saving_and_do_not_depend_on_the_batch(name, tmp_path):
    chunker = trained(name)
    documents = [*abstracts()[-3:], *(charchunk.Document(repr(t[:3]), t) for t in ODD_TEXTS)]
    chunker.save(tmp_path / "model")
    loaded = charchunk.load(tmp_path / "model")
    together = found(chunker.tag(documents))
    assert together == [row for document in documents for row in found(loaded.tag(document))]
    assert together or name == "baum-welch"
    assert not len(loaded.tag([]))


@pytest.mark.parametrize("name", ["rescoring", "tagger"])
def test_an_endless_sentence_is_read_in_pieces(name):
    tokens = model_of(trained(name)).tokenize([charchunk.Document(n, "p53 " * 2001) for n in "ab"])
    assert tokens.sentence_bounds.tolist() == [0, 1000, 2000, 2001, 3001, 4001, 4002]


@pytest.mark.parametrize("name", RANKED)
def test_ranked_lists_agree_with_each_other(name):
    chunker, text = trained(name), abstracts()[-1].text[:300]
    lazy = [(c.start, c.end, c.type, c.probability) for c in chunker.chunks(text)]
    cutoff = lazy[min(40, len(lazy) - 1)][3] if lazy else 0.5
    rows = [(r.start, r.end, r.type, r.probability) for r in chunker.rank(text, min_prob=cutoff)]
    assert rows == [chunk for chunk in lazy if chunk[3] >= cutoff]
    assert {(r.start, r.end, r.type, r.probability) for r in chunker.tag(text)} <= set(lazy)
    assert parts_of(chunker).calibration is not None
    assert not len(chunker.rank(["", " "], top=3))


@pytest.mark.parametrize("name", sorted(set(RANKED) - {"baum-welch"}))
def test_the_first_analysis_is_the_best(name):
    chunker, document = trained(name), abstracts()[-1]
    first = [row for row in chunker.tag(document, analyses=3) if row.analysis == 1 and row.text]
    assert found(first) == found(chunker.tag(document))


@pytest.mark.parametrize("name", UNRANKED)
def test_models_without_probabilities_refuse_to_rank(name):
    with pytest.raises(UsageError, match="tag"):
        trained(name).rank("p53", top=1)
    with pytest.raises(UsageError, match="best analysis"):
        trained(name).tag("p53", analyses=2)


@pytest.mark.parametrize(
    ("method", "settings", "cause"),
    [
        ("word-hmm", {"tag_order": 1}, "from 2 to 7"),
        ("word-hmm", {"tag_order": 8}, "from 2 to 7"),
        ("word-hmm", {"katz": 1.0}, "discount"),
        ("word-hmm", {"katz": float("nan")}, "discount"),
        ("word-hmm", {"rare_below": 0}, "rare_below"),
        ("word-hmm", {"rare_classes": "suffix"}, "one of"),
        ("word-hmm", {"prefix_length": 2}, "only when"),
        ("word-hmm", {"katz": 0.5, "unlabelled": ["text"]}, "whole counts"),
        ("word-emission", {"tag_order": 3}, "no setting"),
        ("hmm", {"iterations": 3}, "needs unlabelled"),
        ("tagger", {"iterations": 0, "unlabelled": ["text"]}, "iterations"),
        ("rescoring", {"analyses": 0}, "analyses"),
        ("baum-welch", {"states": 0}, "states"),
        ("baum-welch", {"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_refused(method, settings, cause):
    with pytest.raises(UsageError, match=cause):
        train(abstracts()[:2], method=method, **settings)


def damaged(state):
    """Each array and each setting in turn, made wrong in several ways."""
    for name, array in state.arrays.items():
        wrong = [
            array[:-1],
            array[:0],
            array[::-1],
            array * 0,
            array - 2,
            array * 10**9,
            array[None],
        ]
        yield from (State(state.settings, {**state.arrays, name: a.copy()}) for a in wrong)
    for name in state.settings:
        for value in (None, -1, 0, 2, 7, "x", [], True):
            yield State({**state.settings, name: value}, state.arrays)


@pytest.mark.parametrize("name", sorted(set(SYSTEMS) - {"hmm", "unity"}))
def test_a_damaged_model_is_refused_or_still_works(name):
    chunker = train(abstracts()[:2], **SYSTEMS[name])
    model, refused = model_of(chunker), 0
    for state in damaged(model.state()):
        try:
            restored = type(model).restore(model.types, state)
        except (ValueError, LookupError, TypeError):
            refused += 1
            continue
        other = charchunk.Chunker(replace(parts_of(chunker), model=restored))
        probabilities = [row.probability for row in other.tag("BRCA1 binds zzz.", jobs=1)]
        assert not restored.has_span_scores or np.isfinite(probabilities).all()
        if name in GENERATIVE:
            assert charchunk.log_likelihood(other, "BRCA1 binds zzz.") < 0
            try:
                assert next(charchunk.sample(other, 1)).text
            except CharchunkError as error:
                assert "makes no sentence" in str(error)
    assert refused > 20


def command(capsys, *arguments, status=0):
    assert run(list(map(str, arguments))) == status
    return capsys.readouterr()


@pytest.mark.parametrize(
    "flags",
    [
        "rescoring --analyses 4 --ngram 3",
        "word-emission --rare-classes prefix --prefix-length 2 --good-turing",
        "word-hmm --tag-order 7 --katz 0.8 --rare-below 2",
        "interpolated --unity",
        "baum-welch --states 3 --iterations 2 --seed 4",
        "hmm --ngram 3 --iterations 1 --unlabelled",
    ],
)
def test_train_tag_and_evaluate(flags, tmp_path, capsys):
    model, extra = tmp_path / "model", [ABSTRACTS] if "unlabelled" in flags else []
    command(capsys, "train", LABELLED, "-o", model, "--method", *flags.split(), *extra)
    assert command(capsys, "tag", ABSTRACTS, "--model", model).out.startswith("rank\tdoc_id")
    output = command(capsys, "evaluate", LABELLED, "--model", model, "--json", "--resamples", 0).out
    assert json.loads(output)["strict"]["recall"] > (-1 if "baum" in flags else 0.5)
    if flags.startswith(("word-emission", "interpolated")):
        assert "tag" in command(capsys, "nbest", ABSTRACTS, "--model", model, status=2).err


def test_the_commands_of_a_plain_tagger(tmp_path, capsys):
    corpus, model, text = tmp_path / "pos.tsv", tmp_path / "model", tmp_path / "text.txt"
    corpus.write_text(as_conll(parts_of_speech(60)))
    text.write_text("the kinase binds a cell .\n")
    command(capsys, "train", corpus, "--method", "tagger", "-o", model)

    output = command(capsys, "posteriors", text, "--model", model, "--min-prob", 0.5).out
    header, *rows = (line.split("\t") for line in output.splitlines())
    assert header == ["doc_id", "start", "end", "text", "type", "probability"]
    assert [row[4] for row in rows] == ["DT", "NN", "VBZ", "DT", "NN", "."]

    output = command(capsys, "classify", text, "--model", "genes-hmm", "--model", model).out
    assert [line.split("\t")[2] for line in output.splitlines()] == [
        "model",
        str(model),
        "genes-hmm",
    ]

    command(capsys, "sample", "--model", model, "--count", 3, "-o", tmp_path / "made.jsonl")
    made = [(d.text, d.mentions) for d in charchunk.read(tmp_path / "made.jsonl")]
    assert made == [(d.text, d.mentions) for d in charchunk.sample(charchunk.load(model), 3)]
