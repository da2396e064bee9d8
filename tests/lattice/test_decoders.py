from dataclasses import replace
from itertools import islice, pairwise, product

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM
from plain_lattice import (
    all_chunks,
    all_paths,
    chunk_tags,
    log_posteriors,
    path_probabilities,
    random_lattice,
    sentences,
)
from scipy.special import logsumexp

from charchunk.lattice.chunks import (
    SMALLEST_PROBABILITY,
    Spans,
    best_chunks,
    best_first,
    chunks_above,
    span_probabilities,
)
from charchunk.lattice.forward_backward import chunk_chain, posteriors
from charchunk.lattice.lattice import LOG_POTENTIAL_RANGE, Lattice, Transitions
from charchunk.lattice.viterbi import best_paths, viterbi

# Types, the spread of log potentials, and a seed.
CASES = list(product([1, 2, 3], [0, 1, 15, 200], range(3)))


@pytest.fixture(params=CASES, ids=str)
def lattice(request):
    types, spread, _ = request.param
    rng = np.random.default_rng(request.param)
    lengths = rng.permutation([1, 2, rng.integers(1, 5), {1: 7, 2: 5, 3: 4}[types]])
    return random_lattice(rng, types, lengths.tolist(), spread)


def chain_of(lattice):
    return chunk_chain(lattice, chunk_tags(len(lattice.transitions.start) // 4 - 1))


def as_tuples(spans, probabilities):
    return list(zip(probabilities.tolist(), *(column.tolist() for column in spans), strict=True))


def by_position(chunks):
    return sorted(chunks, key=lambda chunk: chunk[1:])


def assert_close(actual, expected):
    """Relatively, so that tiny probabilities count as much as large ones."""
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-300, equal_nan=False)


def test_forward_backward_matches_enumeration(lattice):
    result = posteriors(lattice)
    tags, edges = np.zeros_like(result.tags), np.zeros_like(lattice.transitions.matrix)
    log_totals = []
    for offset, sentence in sentences(lattice):
        log_totals.append(logsumexp(list(all_paths(sentence).values())))
        for path, probability in path_probabilities(sentence).items():
            tags[offset + np.arange(len(path)), path] += probability
            for edge in pairwise(path):
                edges[edge] += probability
    assert_close(result.tags, tags)
    assert_close(result.edges, edges[lattice.transitions.sources, lattice.transitions.targets])
    assert result.log_totals == pytest.approx(log_totals, abs=1e-9)


def test_viterbi_finds_the_heaviest_path(lattice):
    tags, log_weights = viterbi(lattice)
    for (offset, sentence), log_weight in zip(sentences(lattice), log_weights, strict=True):
        paths = all_paths(sentence)
        found = tuple(tags[offset : offset + len(sentence.rows)])
        assert [log_weight, paths[found]] == pytest.approx([max(paths.values())] * 2, abs=1e-9)


def test_k_best_lists_every_path_once_in_order(lattice):
    for _, sentence in sentences(lattice):
        paths = all_paths(sentence)
        log_weights, found = zip(
            *((w, tuple(tags)) for w, tags in best_paths(sentence)), strict=True
        )
        assert sorted(found) == sorted(paths)
        assert list(log_weights) == sorted(log_weights, reverse=True)
        assert log_weights == pytest.approx([paths[path] for path in found], abs=1e-9)


@pytest.mark.parametrize("longest", [1, 2, 3, 50])
def test_best_first_lists_every_chunk_once_in_order(lattice, longest):
    expected = {
        (first, last, kind): probability
        for (first, last, kind), probability in all_chunks(lattice).items()
        if last - first < longest and probability >= SMALLEST_PROBABILITY
    }
    found = list(best_first(chain_of(lattice), longest))
    assert sorted(chunk[1:] for chunk in found) == sorted(expected)
    assert_close([chunk[0] for chunk in found], [expected[chunk[1:]] for chunk in found])
    assert found == sorted(found, key=lambda chunk: (-chunk[0], chunk[1:]))


@pytest.mark.parametrize("longest", [1, 2, 50])
def test_pruning_and_lookup_equal_the_search_to_the_last_bit(lattice, longest):
    chain = chain_of(lattice)
    searched = list(best_first(chain, longest))
    for cutoff in [0, 1e-40, 0.01, 1, *(chunk[0] for chunk in searched[::5])]:
        above = [chunk for chunk in searched if chunk[0] >= cutoff]
        assert as_tuples(*chunks_above(chain, longest, cutoff)) == by_position(above)
        for count in (0, 1, 7, 10**6):
            best = best_chunks(chain, longest, count, cutoff)
            assert as_tuples(*best) == by_position(above[:count])

    # These include spans that are backwards, too long, or cross a sentence break.
    spans = list(product(range(len(chain)), range(len(chain)), range(chain.shape[1])))
    listed = {chunk[1:]: chunk[0] for chunk in searched}
    looked_up = span_probabilities(chain, longest, Spans(*np.array(spans).T))
    assert looked_up.tolist() == [listed.get(span, 0) for span in spans]


def test_generated_lattices_reach_far_below_real_mentions():
    lattice = random_lattice(np.random.default_rng(0), 1, [7], 200)
    assert min(best_first(chain_of(lattice), 50))[0] < 1e-100


@pytest.mark.parametrize("seed", range(10))
def test_forward_and_viterbi_match_hmmlearn(seed):
    rng = np.random.default_rng(seed)
    states, symbols, lengths = 2 + seed, 12, [1, 40, 600]
    judge = CategoricalHMM(states, n_features=symbols)
    judge.startprob_ = rng.dirichlet(np.ones(states))
    matrix = (
        rng.random((states, states)) * (rng.random((states, states)) < 0.6) + np.eye(states) / 9
    )
    judge.transmat_ = matrix / matrix.sum(axis=1, keepdims=True)
    judge.emissionprob_ = rng.dirichlet(np.ones(symbols), states)
    rows = rng.integers(symbols, size=sum(lengths))
    transitions = Transitions.of(judge.startprob_, judge.transmat_, np.ones(states))
    lattice = Lattice(transitions, judge.emissionprob_.T.copy(), rows, np.cumsum([0, *lengths]))

    log_total, tag_posteriors = judge.score_samples(rows[:, None], lengths)
    assert posteriors(lattice).log_totals.sum() == pytest.approx(log_total, abs=1e-8)
    np.testing.assert_allclose(posteriors(lattice).tags, tag_posteriors, rtol=1e-8)

    def log_weight_of(tags):
        steps = np.append(0.0, judge.transmat_[tags[:-1], tags[1:]])
        steps[lattice.bounds[:-1]] = judge.startprob_[tags[lattice.bounds[:-1]]]
        return np.log(steps * judge.emissionprob_[tags, rows]).sum()

    # Repeated symbols make some paths tie, so the paths are compared by weight.
    expected, _ = judge.decode(rows[:, None], lengths)
    tags, log_weights = viterbi(lattice)
    assert [log_weights.sum(), log_weight_of(tags)] == pytest.approx([expected] * 2, abs=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_stays_accurate_when_each_token_insists_on_one_tag(seed):
    rng = np.random.default_rng(seed)
    lattice = random_lattice(rng, 1 + seed % 3, [300], 1)
    tags = len(lattice.transitions.start)
    insisting = np.exp((np.eye(tags) - 1) * LOG_POTENTIAL_RANGE)
    rows = np.repeat(rng.integers(tags, size=300), rng.integers(1, 9, size=300))[:300]
    lattice = replace(lattice, potentials=insisting, rows=rows)
    expected = np.exp(log_posteriors(lattice))
    np.testing.assert_allclose(posteriors(lattice).tags, expected, rtol=1e-7, atol=1e-100)
    chain = chain_of(lattice)
    assert np.all((chain >= 0) & (chain <= 1))


def test_a_sentence_of_100_000_tokens():
    lattice = random_lattice(np.random.default_rng(1), 1, [100_000], 5)
    tags = posteriors(lattice).tags
    np.testing.assert_allclose(tags.sum(axis=1), 1, rtol=1e-9)
    # A mention begins at a token exactly when the token's tag is begin or whole.
    spans, probabilities = chunks_above(chain_of(lattice), 100_000, 1e-14)
    beginning = np.bincount(spans.first, probabilities, 100_000)
    np.testing.assert_allclose(beginning, tags[:, 4] + tags[:, 7], rtol=0, atol=1e-9)
    assert next(best_paths(lattice))[0] == pytest.approx(viterbi(lattice)[1][0], rel=1e-12)


def test_k_best_is_lazy_when_all_paths_tie():
    lattice = random_lattice(np.random.default_rng(1), 2, [500], 0)
    assert len({tuple(tags) for _, tags in islice(best_paths(lattice), 20)}) == 20


def test_a_batch_without_sentences():
    lattice = random_lattice(np.random.default_rng(1), 2, [], 1)
    chain = chain_of(lattice)
    assert posteriors(lattice).tags.shape == (0, 12)
    assert viterbi(lattice)[0].size == 0
    assert list(best_first(chain, 5)) == as_tuples(*best_chunks(chain, 5, 3, 0)) == []
