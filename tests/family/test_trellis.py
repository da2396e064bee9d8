"""Higher-order decoding, against the enumeration of every tag sequence."""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import groupby, islice, pairwise, product

import numpy as np
import pytest

from charchunk.lattice.lattice import Lattice, Transitions
from charchunk.lattice.runs import runs_above
from charchunk.lattice.top_paths import top_paths
from charchunk.lattice.trellis import (
    add_expected_moves,
    best_tags,
    flow,
    ranked_tags,
    tag_posteriors,
    unfold,
)
from charchunk.lattice.viterbi import best_paths
from charchunk.models.family.tag_ngrams import UNSEEN_MOVE, TagNgrams

TAGS = EDGE = 3
ORDERS = range(2, 8)


def plain_moves(sentences, order, discount):
    """q(tag | history), straight from the definition."""
    counts = Counter()
    for sentence in sentences:
        path = (EDGE,) * (order - 1) + (*sentence, EDGE)
        for end, size in product(range(order - 1, len(path)), range(order)):
            counts[path[end - size : end + 1]] += 1

    @cache
    def q(history, tag):
        seen = [counts[(*history, other)] for other in range(TAGS + 1)]
        if not sum(seen):
            return q(history[1:], tag)
        if discount is None or not history:
            return seen[tag] / sum(seen)
        room = sum(q(history[1:], other) for other, count in enumerate(seen) if not count)
        if not room:
            return seen[tag] / sum(seen)
        if seen[tag]:
            return (seen[tag] - discount) / sum(seen)
        return discount * np.count_nonzero(seen) / sum(seen) * q(history[1:], tag) / room

    return q


def generated(seed, order, discount):
    """Tag n-grams, one sentence's potentials, and the weight of each possible sequence."""
    rng = np.random.default_rng([seed, order])
    sentences = [rng.integers(TAGS, size=rng.integers(1, 9)).tolist() for _ in range(5 + 40 * seed)]
    bounds = np.cumsum([0, *map(len, sentences)])
    moves = TagNgrams.count(np.concatenate(sentences), bounds, TAGS, order, discount)
    length = (1, 5, 8)[seed]
    potentials = rng.random((length, TAGS)) * (rng.random((length, TAGS)) < 0.7)
    potentials[np.arange(length), rng.integers(TAGS, size=length)] = 1.0
    q, weights = plain_moves(sentences, order, discount), {}
    for tags in product(*(np.flatnonzero(row).tolist() for row in potentials)):
        path = (EDGE,) * (order - 1) + (*tags, EDGE)
        steps = [q(path[i : i + order - 1], path[i + order - 1]) for i in range(length + 1)]
        emitted = potentials[np.arange(length), tags].prod()
        weights[tags] = emitted * math.prod(max(step, UNSEEN_MOVE) for step in steps)
    return moves, unfold(moves.automaton, potentials.reshape(length, 1, TAGS)), weights


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-200)


@pytest.mark.parametrize("discount", [None, 0.6])
@pytest.mark.parametrize("order", ORDERS)
def test_every_decoder_agrees_with_brute_force(order, discount):
    for seed in range(3):
        moves, trellis, weights = generated(seed, order, discount)
        total, flows = sum(weights.values()), flow(trellis)
        assert weights[tuple(best_tags(trellis))] == close(max(weights.values()))
        assert flows.log_total == pytest.approx(math.log(total), abs=1e-9)

        ranked = [(tuple(tags), share) for share, tags in ranked_tags(trellis)]
        assert dict(ranked) == close({tags: weight / total for tags, weight in weights.items()})
        assert len(ranked) == len(weights)
        assert all(a[1] >= b[1] for a, b in pairwise(ranked))

        length = len(ranked[0][0])
        marginals, runs = np.zeros((length, TAGS)), defaultdict(float)
        taken = np.zeros_like(moves.automaton.weights)
        for tags, weight in weights.items():
            marginals[np.arange(length), tags] += weight / total
            first, state = 0, moves.automaton.start
            for tag, run in groupby(tags):
                size = len(list(run))
                if tag < TAGS - 1 and size <= 4:
                    runs[first, first + size - 1, tag] += weight / total
                first += size
            for tag in tags:
                taken[state, tag] += weight / total
                state = moves.automaton.following[state, tag]
            taken[state, EDGE] += weight / total
        assert tag_posteriors(trellis, flows, TAGS) == close(marginals)
        expected_moves = np.zeros_like(taken)
        add_expected_moves(trellis, flows, expected_moves)
        assert expected_moves == close(taken)
        for cutoff in (1e-280, 0.01):
            spans, found = runs_above(trellis, np.arange(length), TAGS - 1, 4, cutoff)
            listed = dict(zip(zip(*spans, strict=True), found, strict=True))
            assert listed == close({span: p for span, p in runs.items() if p >= cutoff})
            assert list(listed) == sorted(listed)


@pytest.mark.parametrize("discount", [None, 0.1, 0.9])
@pytest.mark.parametrize("order", ORDERS)
def test_tag_distributions_sum_to_one(order, discount):
    moves, _, _ = generated(1, order, discount)
    assert moves.automaton.weights.sum(axis=1) == pytest.approx(1, abs=1e-12)
    if discount:
        assert moves.automaton.weights[:, :TAGS].min() > 1e-20


def test_a_long_sentence_of_unseen_moves_neither_underflows_nor_dies():
    moves = TagNgrams.count(np.array([0, 1, 2]), np.array([0, 3]), TAGS, 7, None)
    potentials = np.tile([1e-50, 0.0, 1.0], (3000, 1, 1))
    trellis = unfold(moves.automaton, potentials)
    assert set(best_tags(trellis).tolist()) == {2}
    assert tag_posteriors(trellis, flow(trellis), TAGS).sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("spread", [0.0, 3.0])
@pytest.mark.parametrize("count", [1, 7, 5000])
def test_top_paths_are_those_of_the_lazy_search(count, spread):
    rng = np.random.default_rng(count)

    def weights(*shape):
        return np.exp(rng.normal(0, spread, shape))

    matrix = weights(4, 4) * (1 - np.eye(4, k=1))
    transitions = Transitions.of(weights(4) * [1, 1, 0, 1], matrix, weights(4) * [0, 1, 1, 1])
    lattice = Lattice(transitions, weights(11, 4), np.arange(11), np.array([0, 1, 5, 11]))
    for number, paths in enumerate(top_paths(lattice, count)):
        everything = {tuple(tags): weight for weight, tags in best_paths(lattice.sentence(number))}
        found = [everything[tuple(tags)] for tags in paths]
        assert found == pytest.approx(list(islice(everything.values(), count)), abs=1e-9)
        assert len(set(map(tuple, paths))) == len(paths)
    assert number == 2
