"""A fixed number of best paths through a sentence: `viterbi.best_paths` as a kernel.

Each path but the best copies an earlier one from the end back to some token, takes another tag
there, and goes on by Viterbi's best steps. So listing a path offers one candidate for each other
tag at each token before its own turning, and every path is offered exactly once.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np
from numba import njit

from charchunk.lattice.lattice import Floats, Indices, Lattice


def top_paths(lattice: Lattice, count: int) -> Iterator[Indices]:
    """For each sentence, the tags of up to `count` paths, best first: (paths, tokens)."""
    start, end, sources, targets, weights = lattice.transitions
    # Ending the sentence is a move into one more tag.
    closers = np.flatnonzero(end)
    all_targets = np.concatenate([targets, np.full(len(closers), len(end))])
    order = np.argsort(all_targets, kind="stable")
    arrivals = np.searchsorted(all_targets[order], np.arange(len(end) + 2))
    all_sources = np.concatenate([sources, closers])[order]
    with np.errstate(divide="ignore"):
        log_start, log_potentials = np.log(start), np.log(lattice.potentials)
        log_weights = np.log(np.concatenate([weights, end[closers]])[order])
    for rows in np.split(lattice.rows, lattice.bounds[1:])[:-1]:
        yield _search(log_start, arrivals, all_sources, log_weights, log_potentials[rows], count)


@njit(cache=True, nogil=True)
def _search(
    start: Floats,
    arrivals: Indices,
    sources: Indices,
    weights: Floats,
    potentials: Floats,
    count: int,
) -> Indices:
    """All in logs. The edges into tag t are numbered from `arrivals[t]` to `arrivals[t + 1]`."""
    length, end = potentials.shape
    # arriving[i, t] is the best weight up to and with the move into tag t at token i.
    arriving = np.full((length + 1, end + 1), -math.inf)
    previous = np.zeros((length + 1, end + 1), np.int64)
    for tag in range(end):
        arriving[0, tag] = start[tag]
    for token in range(length):
        for tag in range(end + 1):
            for edge in range(arrivals[tag], arrivals[tag + 1]):
                source = sources[edge]
                score = arriving[token, source] + potentials[token, source] + weights[edge]
                if score > arriving[token + 1, tag]:
                    arriving[token + 1, tag], previous[token + 1, tag] = score, source

    paths = np.empty((count, length + 1), np.int64)
    # (regret, the path that it copies, the token where it turns off, the tag that it takes)
    queue = [(0.0, 0, length, end)]
    # The least regrets so far, negated. A candidate worse than all of these will never be listed.
    least = [-0.0]
    found = 0
    while len(queue) > 0 and found < count:
        regret, parent, turning, tag = heapq.heappop(queue)
        for token in range(turning + 1, length + 1):
            paths[found, token] = paths[parent, token]
        paths[found, turning] = tag
        for token in range(turning - 1, -1, -1):
            onward = paths[found, token + 1]
            paths[found, token] = previous[token + 1, onward]
            for edge in range(arrivals[onward], arrivals[onward + 1]):
                source = sources[edge]
                score = arriving[token, source] + potentials[token, source] + weights[edge]
                if score > -math.inf and source != paths[found, token]:
                    worse = regret + (arriving[token + 1, onward] - score)
                    if len(least) < count:
                        heapq.heappush(least, -worse)
                    elif worse <= -least[0]:
                        heapq.heapreplace(least, -worse)
                    else:
                        continue
                    heapq.heappush(queue, (worse, found, token, source))
        found += 1
    return paths[:found, :length]
