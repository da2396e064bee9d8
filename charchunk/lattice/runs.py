"""Chunk probabilities on a trellis, where a chunk is a whole run of tokens with one tag."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.lattice.chunks import Spans
from charchunk.lattice.lattice import Floats, Indices
from charchunk.lattice.trellis import Trellis, flow


def runs_above(
    trellis: Trellis, firsts: Indices, type_count: int, longest: int, cutoff: float
) -> tuple[Spans, Floats]:
    """The runs at or above `cutoff` that begin at these tokens, by position.

    Only tags below `type_count` make chunks. The cut-off must be above zero.
    """
    visits, shares, _ = flow(trellis)
    longest = min(longest, len(trellis.layers) - 3)
    table = np.zeros((len(firsts), longest, type_count))
    graph = trellis.layers, trellis.tags, trellis.arcs, trellis.targets
    _fill(*graph, visits, shares, firsts, cutoff, table)
    row, extra, kind = np.nonzero(table >= cutoff)
    return Spans(firsts[row], firsts[row] + extra, kind), np.minimum(table[row, extra, kind], 1.0)


@njit(cache=True, nogil=True)
def _fill(
    layers: Indices,
    tags: Indices,
    arcs: Indices,
    targets: NDArray[np.int32],
    visits: Floats,
    shares: Floats,
    firsts: Indices,
    cutoff: float,
    table: Floats,
) -> None:
    """table[i, n, t] = P(tag t runs from firsts[i] to n tokens further, and no further)."""
    _, longest, type_count = table.shape
    # P(the path visits this node, in a run that began at the first token)
    inside = np.zeros(len(tags))
    for row in range(len(firsts)):
        opening = firsts[row] + 1
        inside[layers[opening] : layers[opening + 1]] = 0.0
        for node in range(layers[opening - 1], layers[opening]):
            for arc in range(arcs[node], arcs[node + 1]):
                if tags[node] != tags[targets[arc]] < type_count:
                    inside[targets[arc]] += visits[node] * shares[arc]
        for layer in range(opening, min(opening + longest, len(layers) - 2)):
            inside[layers[layer + 1] : layers[layer + 2]] = 0.0
            going_on = 0.0
            for node in range(layers[layer], layers[layer + 1]):
                if inside[node] > 0.0:
                    for arc in range(arcs[node], arcs[node + 1]):
                        mass = inside[node] * shares[arc]
                        if tags[targets[arc]] == tags[node]:
                            inside[targets[arc]] += mass
                            going_on += mass
                        else:
                            table[row, layer - opening, tags[node]] += mass
            # Rounding must not lose a run whose probability is the cut-off itself.
            if going_on < 0.5 * cutoff:
                break
