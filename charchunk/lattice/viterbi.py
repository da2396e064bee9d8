"""The best tag sequence, and the next best ones in order."""

import heapq
import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from numba import njit

from charchunk.lattice.lattice import Floats, Indices, Lattice, Transitions

# A tag, and the tags after it. Hypotheses share their tails, so extending one copies nothing.
_Tail = tuple[int, "_Tail | None"]


def viterbi(lattice: Lattice) -> tuple[Indices, Floats]:
    """Each token's tag on its sentence's best path, and each such path's log weight."""
    transitions, log_potentials = _in_logs(lattice)
    tags = np.empty(len(lattice.rows), np.int64)
    log_weights = np.empty(lattice.sentence_count)
    best = np.empty((np.diff(lattice.bounds).max(initial=0), len(transitions.start)))
    _best_paths(transitions, log_potentials, lattice.rows, lattice.bounds, best, tags, log_weights)
    return tags, log_weights


def best_paths(sentence: Lattice) -> Iterator[tuple[float, Indices]]:
    """Yield (log weight, tags) for every legal path through one sentence, best first.

    An A* search grows paths from the last token backwards. Viterbi's scores give the exact
    weight of the best beginning for any ending, so a hypothesis is ranked by its regret: how far
    its best completion falls short of the best path. A best step adds exactly no regret, and
    among equals the longest hypothesis goes first, so each path costs one walk along the sentence.
    """
    transitions, log_potentials = _in_logs(sentence)
    best = np.empty((len(sentence.rows), len(transitions.start)))
    _best_beginnings(transitions, log_potentials, sentence.rows, best)
    with np.errstate(divide="ignore"):
        log_arrivals = np.log(sentence.transitions.matrix.T)
    queue: list[tuple[float, int, int, _Tail]] = []
    serial = count()

    def extend(regret: float, token: int, onward: Floats, tail: _Tail | None) -> float:
        scores: list[float] = (best[token] + onward).tolist()
        top = max(scores)
        for tag, score in enumerate(scores):
            if score > -math.inf:
                heapq.heappush(queue, (regret + (top - score), token, next(serial), (tag, tail)))
        return top

    best_log_weight = extend(0.0, len(best) - 1, transitions.end, None)
    while queue:
        regret, token, _, tail = heapq.heappop(queue)
        if token > 0:
            extend(regret, token - 1, log_arrivals[tail[0]], tail)
        else:
            yield best_log_weight - regret, np.fromiter(_unroll(tail), np.int64)


def _unroll(tail: _Tail | None) -> Iterator[int]:
    while tail is not None:
        tag, tail = tail
        yield tag


def _in_logs(lattice: Lattice) -> tuple[Transitions, Floats]:
    start, end, sources, targets, weights = lattice.transitions
    with np.errstate(divide="ignore"):
        transitions = Transitions(np.log(start), np.log(end), sources, targets, np.log(weights))
        return transitions, np.log(lattice.potentials)


@njit(cache=True, nogil=True)
def _best_beginnings(
    log_transitions: Transitions, log_potentials: Floats, rows: Indices, best: Floats
) -> None:
    start, _, sources, targets, weights = log_transitions
    # best[i, t] = log ψᵢ(t) + maxₛ (best[i - 1, s] + log matrix[s, t])
    for i in range(len(rows)):
        for tag in range(len(start)):
            best[i, tag] = start[tag] if i == 0 else -math.inf
        if i > 0:
            for edge in range(len(weights)):
                score = best[i - 1, sources[edge]] + weights[edge]
                best[i, targets[edge]] = max(best[i, targets[edge]], score)
        for tag in range(len(start)):
            best[i, tag] += log_potentials[rows[i], tag]


@njit(cache=True, nogil=True)
def _best_paths(
    log_transitions: Transitions,
    log_potentials: Floats,
    rows: Indices,
    bounds: Indices,
    best: Floats,
    tags: Indices,
    log_weights: Floats,
) -> None:
    _, end, sources, targets, weights = log_transitions
    for sentence in range(len(bounds) - 1):
        first, last = bounds[sentence], bounds[sentence + 1] - 1
        _best_beginnings(log_transitions, log_potentials, rows[first : last + 1], best)
        top, tags[last] = -math.inf, 0
        for tag in range(len(end)):
            if best[last - first, tag] + end[tag] > top:
                top, tags[last] = best[last - first, tag] + end[tag], tag
        log_weights[sentence] = top
        for token in range(last - 1, first - 1, -1):
            top, tags[token] = -math.inf, 0
            for edge in range(len(weights)):
                if targets[edge] == tags[token + 1]:
                    score = best[token - first, sources[edge]] + weights[edge]
                    if score > top:
                        top, tags[token] = score, sources[edge]
