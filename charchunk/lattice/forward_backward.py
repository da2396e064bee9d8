"""What forward-backward gives: the probabilities of tags, and of the steps that make up chunks."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.lattice.lattice import Floats, Indices, Lattice, Transitions
from charchunk.lattice.sweep import Room, Tiles, plan, sweep

# The last axis of a chain. See `chunk_chain`.
WHOLE, BEGIN, BEGIN_GOES_ON, BEGIN_ENDS, MIDDLE_GOES_ON, MIDDLE_ENDS = range(6)


class Posteriors(NamedTuple):
    tags: Floats  # (tokens, tags): each tag's probability at each token
    edges: Floats  # (edges,): how often each edge is expected to be taken in the whole batch
    log_totals: Floats  # (sentences,): the log of the summed weight of all tag sequences


def posteriors(lattice: Lattice) -> Posteriors:
    transitions = lattice.transitions
    result = Posteriors(
        np.empty((len(lattice.rows), len(transitions.start))),
        np.zeros(len(transitions.weights)),
        np.zeros(lattice.sentence_count),
    )
    _posteriors(transitions, lattice.potentials, lattice.rows, *plan(lattice), result)
    return result


def tag_probabilities(lattice: Lattice, count: int) -> NDArray[np.float32]:
    """(count, tokens): the posteriors of the first tags alone, for when speed matters."""
    result = np.empty((count, len(lattice.rows)), np.float32)
    _first_tags(lattice.transitions, lattice.potentials, lattice.rows, *plan(lattice), result)
    return result


def chunk_chain(lattice: Lattice, chunk_tags: Indices) -> Floats:
    """All that chunk probabilities depend on: (tokens, types, 6).

    `chunk_tags[type]` holds the type's begin, middle, end and whole tags; begin and middle may
    only be followed by middle or end. Given the sentence, the tags still form a Markov chain, so
    a chunk's probability is a product of these factors, all between 0 and 1:

        WHOLE, BEGIN                    P(this token has that tag)
        BEGIN_GOES_ON, BEGIN_ENDS       P(the next token is middle, or end | this one is begin)
        MIDDLE_GOES_ON, MIDDLE_ENDS     the same, given that this one is middle

    The last four are zero at a sentence's last token, so a chain needs no sentence bounds.
    """
    chain = np.empty((len(lattice.rows), len(chunk_tags), 6))
    transitions, tiles, room = lattice.transitions, *plan(lattice)
    inner = np.ascontiguousarray(
        transitions.matrix[chunk_tags[:, :2, None], chunk_tags[:, None, 1:3]]
    )
    _chain(transitions, lattice.potentials, lattice.rows, tiles, room, chunk_tags, inner, chain)
    return chain


@njit(cache=True, nogil=True, error_model="numpy")
def _posteriors(
    transitions: Transitions,
    potentials: Floats,
    rows: Indices,
    tiles: Tiles,
    room: Room,
    result: Posteriors,
) -> None:
    _, _, sources, targets, weights = transitions
    sentences, firsts, lengths, bounds = tiles
    steps, onward, forward, backward, scales, closing_scales = room
    tag_posteriors, edge_counts, log_totals = result
    for tile in range(len(bounds) - 1):
        low, high = bounds[tile], bounds[tile + 1]
        sweep(transitions, potentials, rows, firsts[low:high], lengths[low:high], room)
        for lane in range(high - low):
            log_total = -math.log(closing_scales[lane])
            for i in range(lengths[low + lane]):
                token, cell = firsts[low + lane] + i, steps[i] + lane
                log_total -= math.log(scales[cell])
                for tag in range(len(forward)):
                    tag_posteriors[token, tag] = forward[tag, cell] * backward[tag, cell]
                for edge in range(len(weights) if i else 0):
                    arriving = forward[sources[edge], steps[i - 1] + lane] * weights[edge]
                    edge_counts[edge] += arriving * onward[targets[edge], cell]
            log_totals[sentences[low + lane]] = log_total


@njit(cache=True, nogil=True, error_model="numpy")
def _first_tags(
    transitions: Transitions,
    potentials: Floats,
    rows: Indices,
    tiles: Tiles,
    room: Room,
    result: NDArray[np.float32],
) -> None:
    _, firsts, lengths, bounds = tiles
    steps, _, forward, backward, _, _ = room
    for tile in range(len(bounds) - 1):
        low, high = bounds[tile], bounds[tile + 1]
        sweep(transitions, potentials, rows, firsts[low:high], lengths[low:high], room)
        for tag in range(len(result)):
            for lane in range(high - low):
                first = firsts[low + lane]
                for i in range(lengths[low + lane]):
                    cell = np.uint64(steps[i] + lane)
                    result[tag, np.uint64(first + i)] = forward[tag, cell] * backward[tag, cell]


@njit(cache=True, nogil=True, error_model="numpy")
def _chain(
    transitions: Transitions,
    potentials: Floats,
    rows: Indices,
    tiles: Tiles,
    room: Room,
    chunk_tags: Indices,
    inner: Floats,
    chain: Floats,
) -> None:
    """`inner[type]` holds the weights from (begin, middle) to (middle, end)."""
    _, firsts, lengths, bounds = tiles
    steps, onward, forward, backward, _, _ = room
    for tile in range(len(bounds) - 1):
        low, high = bounds[tile], bounds[tile + 1]
        sweep(transitions, potentials, rows, firsts[low:high], lengths[low:high], room)
        for kind in range(len(chunk_tags)):
            begin, middle = np.uint64(chunk_tags[kind, 0]), np.uint64(chunk_tags[kind, 1])
            end, whole = np.uint64(chunk_tags[kind, 2]), np.uint64(chunk_tags[kind, 3])
            for lane in range(high - low):
                first, length = firsts[low + lane], lengths[low + lane]
                for i in range(length):
                    token, cell = np.uint64(first + i), np.uint64(steps[i] + lane)
                    chain[token, kind, WHOLE] = min(
                        1.0, forward[whole, cell] * backward[whole, cell]
                    )
                    opens = as_middle = as_end = 0.0
                    if i + 1 < length:
                        opens = forward[begin, cell] * backward[begin, cell]
                        following = np.uint64(steps[i + 1] + lane)
                        as_middle, as_end = onward[middle, following], onward[end, following]
                    chain[token, kind, BEGIN] = min(1.0, opens)
                    for state in range(2):
                        goes_on = inner[kind, state, 0] * as_middle
                        ends = inner[kind, state, 1] * as_end
                        either = goes_on + ends if goes_on + ends > 0.0 else 1.0
                        chain[token, kind, BEGIN_GOES_ON + 2 * state] = goes_on / either
                        chain[token, kind, BEGIN_ENDS + 2 * state] = ends / either
