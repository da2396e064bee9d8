"""Forward-backward: the probabilities of tags, and of the steps that make up chunks.

Values are weights rescaled at each token, not logs. Nothing is ever subtracted, so a
probability of 1e-30 is as accurate, relative to its size, as one of 0.5.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from charchunk.lattice.lattice import Floats, Indices, Lattice, Transitions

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
    _posteriors(
        transitions, lattice.potentials, lattice.rows, lattice.bounds, _room(lattice), result
    )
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
    chain = np.zeros((len(lattice.rows), len(chunk_tags), 6))
    transitions = lattice.transitions
    inner = transitions.matrix[chunk_tags[:, :2, None], chunk_tags[:, None, 1:3]]
    _chain(
        transitions,
        lattice.potentials,
        lattice.rows,
        lattice.bounds,
        chunk_tags,
        np.ascontiguousarray(inner),
        _room(lattice),
        chain,
    )
    return chain


def _room(lattice: Lattice) -> tuple[Floats, Floats, Floats]:
    """Forward values, backward values and scales for the longest sentence."""
    shape = int(np.diff(lattice.bounds).max(initial=0)), len(lattice.transitions.start)
    return np.empty(shape), np.empty(shape), np.empty(shape[0] + 1)


@njit(cache=True, nogil=True, error_model="numpy")
def _sweep(
    transitions: Transitions, potentials: Floats, rows: Indices, room: tuple[Floats, Floats, Floats]
) -> None:
    """Fill `room` for one sentence, so that forward[i] · backward[i] is token i's posterior.

    The sentence's total weight is the product of 1 / scales[i], for i up to its length.
    """
    start, end, sources, targets, weights = transitions
    forward, backward, scales = room
    length, tags = len(rows), len(start)

    # forward[i, t] = scales[i] · ψᵢ(t) · Σₛ forward[i - 1, s] · matrix[s, t]
    for i in range(length):
        for tag in range(tags):
            forward[i, tag] = start[tag] if i == 0 else 0.0
        if i > 0:
            for edge in range(len(weights)):
                forward[i, targets[edge]] += forward[i - 1, sources[edge]] * weights[edge]
        total = 0.0
        for tag in range(tags):
            forward[i, tag] *= potentials[rows[i], tag]
            total += forward[i, tag]
        scales[i] = scale = 1.0 / total
        for tag in range(tags):
            forward[i, tag] *= scale
    total = 0.0
    for tag in range(tags):
        total += forward[length - 1, tag] * end[tag]
    scales[length] = 1.0 / total

    # backward[i - 1, s] = scales[i] · Σₜ matrix[s, t] · ψᵢ(t) · backward[i, t]
    for tag in range(tags):
        backward[length - 1, tag] = end[tag] * scales[length]
    for i in range(length - 1, 0, -1):
        row, scale = rows[i], scales[i]
        for tag in range(tags):
            backward[i - 1, tag] = 0.0
        for edge in range(len(weights)):
            target = targets[edge]
            onward = potentials[row, target] * scale * backward[i, target]
            backward[i - 1, sources[edge]] += weights[edge] * onward


@njit(cache=True, nogil=True, error_model="numpy")
def _posteriors(
    transitions: Transitions,
    potentials: Floats,
    rows: Indices,
    bounds: Indices,
    room: tuple[Floats, Floats, Floats],
    result: Posteriors,
) -> None:
    _, _, sources, targets, weights = transitions
    forward, backward, scales = room
    tag_posteriors, edge_counts, log_totals = result
    for sentence in range(len(bounds) - 1):
        first, length = bounds[sentence], bounds[sentence + 1] - bounds[sentence]
        _sweep(transitions, potentials, rows[first : first + length], room)
        for i in range(length + 1):
            log_totals[sentence] -= math.log(scales[i])
        for i in range(length):
            for tag in range(forward.shape[1]):
                tag_posteriors[first + i, tag] = forward[i, tag] * backward[i, tag]
        for i in range(1, length):
            row, scale = rows[first + i], scales[i]
            for edge in range(len(weights)):
                target = targets[edge]
                onward = potentials[row, target] * scale * backward[i, target]
                edge_counts[edge] += forward[i - 1, sources[edge]] * weights[edge] * onward


@njit(cache=True, nogil=True, error_model="numpy")
def _chain(
    transitions: Transitions,
    potentials: Floats,
    rows: Indices,
    bounds: Indices,
    chunk_tags: Indices,
    inner: Floats,
    room: tuple[Floats, Floats, Floats],
    chain: Floats,
) -> None:
    """`inner[type]` holds the weights from (begin, middle) to (middle, end)."""
    forward, backward, _ = room
    for sentence in range(len(bounds) - 1):
        first, length = bounds[sentence], bounds[sentence + 1] - bounds[sentence]
        _sweep(transitions, potentials, rows[first : first + length], room)
        for kind in range(len(chunk_tags)):
            begin, middle, end, whole = chunk_tags[kind]
            for i in range(length):
                token = first + i
                chain[token, kind, WHOLE] = min(1.0, forward[i, whole] * backward[i, whole])
                if i + 1 == length:
                    break
                chain[token, kind, BEGIN] = min(1.0, forward[i, begin] * backward[i, begin])
                as_middle = potentials[rows[token + 1], middle] * backward[i + 1, middle]
                as_end = potentials[rows[token + 1], end] * backward[i + 1, end]
                for state in range(2):
                    goes_on = inner[kind, state, 0] * as_middle
                    ends = inner[kind, state, 1] * as_end
                    if goes_on + ends > 0.0:
                        chain[token, kind, BEGIN_GOES_ON + 2 * state] = goes_on / (goes_on + ends)
                        chain[token, kind, BEGIN_ENDS + 2 * state] = ends / (goes_on + ends)
