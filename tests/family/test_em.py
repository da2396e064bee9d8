"""Baum-Welch and semi-supervised EM."""

from itertools import islice

import numpy as np
import pytest
from family.family_support import abstracts, model_of, parts_of_speech, tokenised, train
from hmmlearn.hmm import CategoricalHMM

import charchunk
from charchunk.errors import CharchunkError
from charchunk.models.corpus import Corpus
from charchunk.models.family import chunker_em
from charchunk.models.family.baum_welch import BaumWelchTrainer
from charchunk.models.family.em import expectation
from charchunk.models.family.own_tokens import own_tokens
from charchunk.models.family.word_models import WordHmmTrainer


@pytest.mark.parametrize(("seed", "rare_below"), [(0, 1), (1, 3), (2, 5)])
def test_baum_welch_never_lowers_the_likelihood(seed, rare_below):
    tokens = own_tokens(abstracts()[:4])
    trainer = BaumWelchTrainer(states=4, seed=seed, rare_below=rare_below, rare_classes="bikel")
    logs = [model.log_likelihoods(tokens).sum() for model in islice(trainer.iterate(tokens), 30)]
    assert np.diff(logs).min() > -1e-8
    assert logs[-1] > logs[0] + 100


def test_baum_welch_agrees_with_hmmlearn():
    """hmmlearn has no end of sentence, so it gets one more state, which emits one more symbol."""
    states, rounds, tokens = 4, 12, own_tokens(abstracts()[:4])
    models = list(islice(BaumWelchTrainer(states=states).iterate(tokens), rounds + 1))

    def parameters(model):
        weights, emissions = model.moves.automaton.weights, model.emissions.probabilities.T
        moves = np.vstack([weights[:states], np.eye(states + 1)[states]])
        padded = np.pad(emissions, (0, 1))
        padded[-1, -1] = 1
        return weights[states], moves, padded

    emissions = models[0].emissions
    rows, end = emissions.potentials(tokens)[1], len(emissions.counts)
    symbols = np.insert(rows, tokens.sentence_bounds[1:], end)[:, None]
    lengths = np.diff(tokens.sentence_bounds) + 1
    judge = CategoricalHMM(states + 1, n_iter=rounds, tol=-np.inf, init_params="")
    judge.startprob_, judge.transmat_, judge.emissionprob_ = parameters(models[0])
    judge.fit(symbols, lengths)

    start, moves, emitted = parameters(models[-1])
    assert start == pytest.approx(judge.startprob_, abs=1e-9)
    assert moves[:states] == pytest.approx(judge.transmat_[:states], abs=1e-9)
    assert emitted == pytest.approx(judge.emissionprob_, abs=1e-9)
    assert np.abs(moves - parameters(models[0])[1]).max() > 0.1
    spelt = emissions.spelling.log_probabilities(tokens.spellings)[tokens.spelling, 0]
    spelling = spelt[rows >= len(emissions.words)].sum()
    ours = [model.log_likelihoods(tokens).sum() - spelling for model in models[:-1]]
    assert ours == pytest.approx(list(judge.monitor_.history), rel=1e-10)


def test_baum_welch_finds_parts_of_speech_and_labels_only_name_them():
    corpus, settings = parts_of_speech(150), {"method": "baum-welch", "states": 8}
    chunker = train(corpus, **settings)
    right = [m.type for document in corpus for m in document.mentions]
    assert np.mean([row.type for row in chunker.tag(corpus)] == np.array(right)) > 0.8
    blind = next(islice(BaumWelchTrainer(states=8).iterate(own_tokens(corpus)), 30, None))
    assert np.array_equal(blind.emissions.counts, model_of(chunker).emissions.counts)
    other = model_of(train(corpus, seed=1, **settings))
    assert not np.array_equal(other.emissions.counts, blind.emissions.counts)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_semi_supervised_em_never_lowers_its_objective(order):
    """That is the joint likelihood of the labelled part, times the likelihood of the rest."""
    labelled = Corpus(abstracts()[:6], ("Gene", "FamilyName", "Disease"), own_tokens)
    tokens = own_tokens(abstracts()[6:9])
    estimate = WordHmmTrainer(tag_order=order, rare_below=1).estimator(labelled)
    model, objectives = estimate(None), []
    for _ in range(6):
        model = estimate(expectation(model, tokens))
        automaton, joint = model.moves.automaton, 0.0
        tags, rows = model.tags.encode(labelled), model.emissions.potentials(labelled.tokens)[1]
        joint += np.log(model.emissions.probabilities[rows, tags]).sum()
        for sentence in np.split(tags, labelled.tokens.sentence_bounds[1:-1]):
            state = automaton.start
            for tag in sentence:
                joint += np.log(automaton.weights[state, tag])
                state = automaton.following[state, tag]
            joint += np.log(automaton.weights[state, -1])
        objectives.append(joint + model.log_likelihoods(tokens).sum())
    assert np.diff(objectives).min() > -1e-9
    assert objectives[-1] > objectives[0] + 1


def test_the_chunkers_expected_counts_add_up(monkeypatch):
    monkeypatch.setattr(chunker_em, "_SENTENCES_AT_ONCE", 7)
    model = model_of(train(abstracts()[:3], method="hmm", ngram=3))
    tokens = model.tokenize(abstracts()[3:6])
    words, moves = chunker_em.chunker_expectation(model, tokens)
    assert words.counts.sum() == pytest.approx(tokens.size)
    visits = [*words.counts.sum(axis=0), len(tokens.sentence_bounds) - 1]
    assert moves.sum(axis=0) == pytest.approx(visits)
    assert moves.sum(axis=1) == pytest.approx(visits)


@pytest.mark.parametrize("method", ["hmm", "tagger", "word-hmm"])
def test_a_name_is_learnt_from_its_context_in_unlabelled_text(method, tmp_path):
    names = ["ras", "myc", "fos", "jun", "abl", "src"]
    labelled = [tokenised(f"cells express {name}/G protein here") for name in names] * 3
    labelled += [tokenised(f"we saw {word} today") for word in ["it", "few", "them", "lots", "no"]]
    unlabelled, text = ["cells express zwq protein here"] * 30, "we saw zwq today"

    def probability(chunker):
        return sum(chunk.probability for chunk in chunker.chunks(text) if chunk.text == "zwq")

    settings = {"method": method, **({"rare_below": 4} if method == "word-hmm" else {})}
    taught = train(labelled, unlabelled=unlabelled, **settings)
    before, after = probability(train(labelled, **settings)), probability(taught)
    assert after * (1 - before) > 2 * before * (1 - after), "the odds should at least double"
    taught.save(tmp_path / "em.model")
    assert probability(charchunk.load(tmp_path / "em.model")) == probability(taught)


@pytest.mark.parametrize("unlabelled", [[], [" "], "text.txt", [3], 3])
def test_useless_unlabelled_text_is_refused(unlabelled):
    with pytest.raises(CharchunkError, match="unlabelled"):
        train(abstracts()[:2], method="hmm", unlabelled=unlabelled)


def test_baum_welch_needs_no_labels(tmp_path):
    texts = [charchunk.Document(document.id, document.text) for document in abstracts()[:3]]
    charchunk.train(texts, method="baum-welch", states=3, iterations=2).save(tmp_path / "model")
    chunker = charchunk.load(tmp_path / "model")
    assert chunker.types == ("S1", "S2", "S3")
    assert [row.text for row in chunker.tag("p53 binds DNA")] == ["p53", "binds", "DNA"]
    with pytest.raises(CharchunkError, match="no text"):
        charchunk.train([charchunk.Document("1", " ")], method="baum-welch")
