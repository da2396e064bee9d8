"""The forward and backward recurrences, for many sentences side by side.

One sentence's recurrence is a chain of tiny dependent steps. Taking the same step in a tile of
sentences at once turns each into a loop that the processor does several lanes at a time. A
sentence's values do not depend on which others share its tile.

Values are weights rescaled at each token, not logs. Nothing is ever subtracted, so a
probability of 1e-30 is as accurate, relative to its size, as one of 0.5.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from charchunk.lattice.lattice import Floats, Indices, Lattice, Transitions

_LANES = 32
_TILE_TOKENS = 2048


class Tiles(NamedTuple):
    """Tile k is sentences `bounds[k]` to `bounds[k + 1]` of these, which go longest first."""

    sentences: Indices
    firsts: Indices
    lengths: Indices
    bounds: Indices


class Room(NamedTuple):
    """One tile's values. Token i of the sentence in lane l has cell `steps[i] + l`."""

    steps: Indices
    potentials: Floats  # (tags, cells), like the next two
    forward: Floats
    backward: Floats
    scales: Floats  # (cells,)
    closing_scales: Floats  # (lanes,)


def plan(lattice: Lattice) -> tuple[Tiles, Room]:
    lengths = np.diff(lattice.bounds)
    sentences = np.argsort(-lengths, kind="stable")
    lengths = lengths[sentences]
    bounds = [0]
    while bounds[-1] < len(lengths):
        lanes = min(_LANES, max(1, _TILE_TOKENS // int(lengths[bounds[-1]])))
        bounds.append(min(bounds[-1] + lanes, len(lengths)))
    longest = int(lengths.max(initial=0))
    # Rows a power of two apart would fight over the same cache lines.
    cells = max(_TILE_TOKENS, longest) + 72
    values = np.empty((3, len(lattice.transitions.start), cells))
    steps = np.zeros(longest + 2, np.int64)
    room = Room(steps, values[0], values[1], values[2], np.empty(cells), np.empty(_LANES))
    return Tiles(sentences, lattice.bounds[sentences], lengths, np.array(bounds)), room


@njit(cache=True, nogil=True, error_model="numpy")
def sweep(
    transitions: Transitions,
    potentials: Floats,
    rows: Indices,
    firsts: Indices,
    lengths: Indices,
    room: Room,
) -> None:
    """Fill `room` for one tile, so that forward · backward is each cell's posterior.

    A sentence's total weight is the product of 1 / scale, over its cells and its closing.
    Afterwards `room.potentials` holds the onward weight: scale · potential · backward.
    """
    start, end, sources, targets, weights = transitions
    steps, psi, forward, backward, scales, closing_scales = room
    tags, longest, active = len(start), lengths[0], len(lengths)
    for i in range(longest + 1):
        while active and lengths[active - 1] <= i:
            active -= 1
        steps[i + 1] = steps[i] + active
        for lane in range(active):
            row, cell = np.uint64(rows[firsts[lane] + i]), np.uint64(steps[i] + lane)
            for tag in range(tags):
                psi[tag, cell] = potentials[row, tag]

    # forward[i, t] = scale[i] · ψᵢ(t) · Σₛ forward[i - 1, s] · matrix[s, t]
    # Unsigned indices spare Numba's test for counting from the end, so that the loops vectorise.
    for i in range(longest):
        here, before = np.uint64(steps[i]), np.uint64(steps[max(i - 1, 0)])
        lanes = np.uint64(steps[i + 1] - steps[i])
        for tag in range(tags):
            opening = start[tag] if i == 0 else 0.0
            for n in range(lanes):
                forward[tag, here + n] = opening
        for edge in range(len(weights) if i else 0):
            source, target, weight = sources[edge], targets[edge], weights[edge]
            for n in range(lanes):
                forward[target, here + n] += forward[source, before + n] * weight
        for n in range(lanes):
            scales[here + n] = 0.0
        for tag in range(tags):
            for n in range(lanes):
                forward[tag, here + n] *= psi[tag, here + n]
                scales[here + n] += forward[tag, here + n]
        for n in range(lanes):
            scales[here + n] = 1.0 / scales[here + n]
        for tag in range(tags):
            for n in range(lanes):
                forward[tag, here + n] *= scales[here + n]

    for lane in range(len(lengths)):
        last, total = steps[lengths[lane] - 1] + lane, 0.0
        for tag in range(tags):
            total += forward[tag, last] * end[tag]
        closing_scales[lane] = 1.0 / total
        for tag in range(tags):
            backward[tag, last] = end[tag] * closing_scales[lane]

    # backward[i - 1, s] = Σₜ matrix[s, t] · scale[i] · ψᵢ(t) · backward[i, t]
    for i in range(longest - 1, 0, -1):
        here, before = np.uint64(steps[i]), np.uint64(steps[i - 1])
        lanes = np.uint64(steps[i + 1] - steps[i])
        for tag in range(tags):
            for n in range(lanes):
                psi[tag, here + n] *= scales[here + n] * backward[tag, here + n]
            for n in range(lanes):
                backward[tag, before + n] = 0.0
        for edge in range(len(weights)):
            source, target, weight = sources[edge], targets[edge], weights[edge]
            for n in range(lanes):
                backward[source, before + n] += weight * psi[target, here + n]
