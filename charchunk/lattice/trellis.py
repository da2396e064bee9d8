"""Decoding when a tag's weight depends on several tags before it.

The tags that matter so far are the state of an automaton. Most states cannot occur at most
tokens, since most words were seen with few tags. So a sentence is unfolded into a trellis of
only the states that it can reach, which is what makes exact 7-gram decoding affordable.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.lattice.lattice import Floats, Indices

NO_TAG = -1

# A node, and the nodes before it.
_Trail = tuple[int, "_Trail | None"]


class Automaton(NamedTuple):
    """All moves into a state have the same tag, and no weight is zero."""

    start: int
    following: NDArray[np.int32]  # (states, tags)
    weights: Floats  # (states, tags + 1); the last is for ending the sentence


class Trellis(NamedTuple):
    """One sentence's paths. Layer 0 and the last hold one node; layer i + 1 is token i."""

    layers: Indices  # each layer's first node, then the number of nodes
    states: Indices  # (nodes,)
    tags: Indices  # (nodes,)
    arcs: Indices  # each node's first outgoing arc, then the number of arcs
    targets: NDArray[np.int32]  # (arcs,)
    weights: Floats  # (arcs,)


class Flow(NamedTuple):
    """Given the sentence, paths still form a Markov chain."""

    nodes: Floats  # P(the path visits this node)
    arcs: Floats  # P(it takes this arc | it visits the arc's source)
    log_total: float  # of the weights of all paths


def unfold(automaton: Automaton, potentials: Floats) -> Trellis:
    """`potentials` is (tokens, 1, tags), or (tokens, states, tags) if they depend on the state.

    A zero forbids the tag, and every row must allow one.
    """
    return Trellis(*_unfold(*automaton, potentials))


def best_tags(trellis: Trellis) -> Indices:
    """Viterbi: each token's tag on the path of greatest weight."""
    return trellis.tags[_best_path(trellis.layers, trellis.arcs, trellis.targets, trellis.weights)]


def flow(trellis: Trellis) -> Flow:
    return Flow(*_flow(trellis.layers, trellis.arcs, trellis.targets, trellis.weights))


def tag_posteriors(trellis: Trellis, flows: Flow, tag_count: int) -> Floats:
    """(tokens, tags): each tag's probability at each token."""
    sizes = np.diff(trellis.layers[1:-1])
    cells = np.repeat(np.arange(len(sizes)), sizes) * tag_count + trellis.tags[1:-1]
    sums = np.bincount(cells, flows.nodes[1:-1], len(sizes) * tag_count)
    return np.minimum(sums.reshape(-1, tag_count), 1.0)


def add_expected_moves(trellis: Trellis, flows: Flow, moves: Floats) -> None:
    """Add to `moves`, shaped like an automaton's weights, how often each is expected."""
    _add_moves(
        trellis.states, trellis.tags, trellis.arcs, trellis.targets, flows.nodes, flows.arcs, moves
    )


def ranked_tags(trellis: Trellis) -> Iterator[tuple[float, Indices]]:
    """Yield (probability, tags) for every path, best first.

    As in `viterbi.best_paths`, a hypothesis is ranked by its regret, and the longest goes first.
    """
    with np.errstate(divide="ignore"):
        log_arcs = np.log(flow(trellis).arcs)
    best = _best_endings(trellis.arcs, trellis.targets, log_arcs)
    serial = count()
    queue: list[tuple[float, int, int, _Trail]] = [(0.0, 0, next(serial), (0, None))]
    while queue:
        regret, _, _, trail = heapq.heappop(queue)
        node = trail[0]
        if node == len(best) - 1:
            yield math.exp(best[0] - regret), trellis.tags[list(_unroll(trail))[-2:0:-1]]
            continue
        leaving = slice(trellis.arcs[node], trellis.arcs[node + 1])
        targets = trellis.targets[leaving]
        losses = best[node] - (log_arcs[leaving] + best[targets])
        for target, loss in zip(targets.tolist(), losses.tolist(), strict=True):
            if loss < math.inf:
                heapq.heappush(queue, (regret + loss, -target, next(serial), (target, trail)))


def _unroll(trail: _Trail | None) -> Iterator[int]:
    while trail is not None:
        node, trail = trail
        yield node


@njit(cache=True, nogil=True)
def _with_room(array: NDArray[Any], size: int) -> NDArray[Any]:
    if size <= len(array):
        return array
    grown = np.empty(2 * size, array.dtype)
    for index in range(len(array)):
        grown[index] = array[index]
    return grown


@njit(cache=True, nogil=True)
def _unfold(
    start: int, following: NDArray[np.int32], moves: Floats, potentials: Floats
) -> tuple[Indices, Indices, Indices, Indices, NDArray[np.int32], Floats]:
    length, contexts, tag_count = potentials.shape
    layers = np.zeros(length + 3, np.int64)
    states, tags, arcs = np.empty(256, np.int64), np.empty(256, np.int64), np.empty(256, np.int64)
    targets, weights = np.empty(1024, np.int32), np.empty(1024)
    latest_node = np.zeros(len(following), np.int32)
    states[0], tags[0] = start, NO_TAG
    node_count, arc_count = 1, 0
    for token in range(length + 1):
        layers[token + 1] = opening = node_count
        most = (opening - layers[token]) * tag_count
        room = opening + min(most, len(following)) + 2
        states, tags, arcs = (
            _with_room(states, room),
            _with_room(tags, room),
            _with_room(arcs, room),
        )
        targets = _with_room(targets, arc_count + most)
        weights = _with_room(weights, arc_count + most)
        for node in range(layers[token], opening):
            state, arcs[node] = states[node], arc_count
            if token == length:
                targets[arc_count], weights[arc_count] = opening, moves[state, tag_count]
                arc_count += 1
                continue
            context = state if contexts > 1 else 0
            for tag in range(tag_count):
                if potentials[token, context, tag] > 0.0:
                    reached = following[state, tag]
                    if latest_node[reached] < opening:
                        latest_node[reached] = node_count
                        states[node_count], tags[node_count] = reached, tag
                        node_count += 1
                    targets[arc_count] = latest_node[reached]
                    weights[arc_count] = moves[state, tag] * potentials[token, context, tag]
                    arc_count += 1
    states[node_count], tags[node_count] = start, NO_TAG
    arcs[node_count] = arcs[node_count + 1] = arc_count
    layers[length + 2] = size = node_count + 1
    return (
        layers,
        states[:size],
        tags[:size],
        arcs[: size + 1],
        targets[:arc_count],
        weights[:arc_count],
    )


@njit(cache=True, nogil=True, error_model="numpy")
def _best_path(
    layers: Indices, arcs: Indices, targets: NDArray[np.int32], weights: Floats
) -> Indices:
    # best[n] = maxₐ weights[a] · best[targets[a]], rescaled in each layer
    best, successor = np.ones(layers[-1]), np.zeros(layers[-1], np.int64)
    for layer in range(len(layers) - 3, -1, -1):
        top = 0.0
        for node in range(layers[layer], layers[layer + 1]):
            best[node] = -1.0
            for arc in range(arcs[node], arcs[node + 1]):
                weight = weights[arc] * best[targets[arc]]
                if weight > best[node]:
                    best[node], successor[node] = weight, targets[arc]
            top = max(top, best[node])
        for node in range(layers[layer], layers[layer + 1]):
            best[node] /= top
    path, node = np.empty(len(layers) - 3, np.int64), 0
    for token in range(len(path)):
        path[token] = node = successor[node]
    return path


@njit(cache=True, nogil=True, error_model="numpy")
def _flow(
    layers: Indices, arcs: Indices, targets: NDArray[np.int32], weights: Floats
) -> tuple[Floats, Floats, float]:
    # backward[n] = Σₐ weights[a] · backward[targets[a]], rescaled in each layer
    backward, shares, log_total = np.ones(layers[-1]), np.empty(len(weights)), 0.0
    for layer in range(len(layers) - 3, -1, -1):
        top = 0.0
        for node in range(layers[layer], layers[layer + 1]):
            total = 0.0
            for arc in range(arcs[node], arcs[node + 1]):
                shares[arc] = weights[arc] * backward[targets[arc]]
                total += shares[arc]
            if total > 0.0:
                for arc in range(arcs[node], arcs[node + 1]):
                    shares[arc] /= total
            backward[node], top = total, max(top, total)
        for node in range(layers[layer], layers[layer + 1]):
            backward[node] /= top
        log_total += math.log(top)
    visits = np.zeros(layers[-1])
    visits[0] = 1.0
    for node in range(len(visits)):
        for arc in range(arcs[node], arcs[node + 1]):
            visits[targets[arc]] += visits[node] * shares[arc]
    return visits, shares, log_total


@njit(cache=True, nogil=True)
def _add_moves(
    states: Indices,
    tags: Indices,
    arcs: Indices,
    targets: NDArray[np.int32],
    visits: Floats,
    shares: Floats,
    moves: Floats,
) -> None:
    for node in range(len(states)):
        for arc in range(arcs[node], arcs[node + 1]):
            # NO_TAG indexes the last column, which is the sentence's end.
            moves[states[node], tags[targets[arc]]] += visits[node] * shares[arc]


@njit(cache=True, nogil=True)
def _best_endings(arcs: Indices, targets: NDArray[np.int32], log_arcs: Floats) -> Floats:
    best = np.zeros(len(arcs) - 1)
    for node in range(len(best) - 2, -1, -1):
        best[node] = -math.inf
        for arc in range(arcs[node], arcs[node + 1]):
            best[node] = max(best[node], log_arcs[arc] + best[targets[arc]])
    return best
