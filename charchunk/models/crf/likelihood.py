"""The CRF's loss, -log P(tags | tokens), and its gradient: expected counts less observed ones."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from charchunk.lattice.forward_backward import posteriors
from charchunk.lattice.lattice import Floats, Indices, Lattice, Transitions, potentials_from_logs
from charchunk.models.hmm import count_moves
from charchunk.models.scheme import LegalMoves


class Loss(NamedTuple):
    value: float
    by_potential: NDArray[Any]  # (tokens, tags)
    by_move: Floats  # (tags + 1, tags + 1)


def transitions_from_logs(log_moves: NDArray[Any], legal: LegalMoves) -> Transitions:
    """The last tag of `log_moves` is the sentence's edge."""
    moves = np.exp(log_moves.astype(np.float64))
    return Transitions.of(
        moves[-1, :-1] * legal.start, moves[:-1, :-1] * legal.matrix, moves[:-1, -1] * legal.end
    )


def crf_loss(
    log_potentials: NDArray[Any],
    log_moves: NDArray[Any],
    legal: LegalMoves,
    tags: Indices,
    bounds: Indices,
) -> Loss:
    transitions, tokens = transitions_from_logs(log_moves, legal), np.arange(len(tags))
    potentials = potentials_from_logs(log_potentials.astype(np.float64))
    by_potential, edges, log_totals = posteriors(Lattice(transitions, potentials, tokens, bounds))
    observed = count_moves(tags, bounds, len(legal.start))
    by_move = -observed
    by_move[transitions.sources, transitions.targets] += edges
    by_move[-1, :-1] += by_potential[bounds[:-1]].sum(axis=0)
    by_move[:-1, -1] += by_potential[bounds[1:] - 1].sum(axis=0)
    by_potential[tokens, tags] -= 1
    log_weight = np.log(potentials[tokens, tags]).sum() + (observed * log_moves).sum()
    return Loss(log_totals.sum() - log_weight, by_potential.astype(log_potentials.dtype), by_move)
