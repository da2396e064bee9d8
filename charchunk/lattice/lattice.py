"""The one thing that decoders know of a model."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# No tag's potential is more than this many nats below the token's best. Only tokens of dozens of
# characters come near it. In return, scaled forward and backward values cannot all underflow,
# even when a token's favourite tag is illegal where it stands.
LOG_POTENTIAL_RANGE = 120.0


class Transitions(NamedTuple):
    """Weights, not logs, for opening with a tag, moving between two and closing with one.

    Edges are the legal moves alone, since most pairs of chunk tags are illegal.
    """

    start: Floats  # (tags,)
    end: Floats  # (tags,)
    sources: NDArray[np.uint32]  # (edges,)
    targets: NDArray[np.uint32]  # (edges,)
    weights: Floats  # (edges,)

    @classmethod
    def of(cls, start: Floats, matrix: Floats, end: Floats) -> "Transitions":
        """From `matrix[source, target]`, in which zero marks an illegal move."""
        moves = np.array(np.nonzero(matrix))
        # By diagonals, so that one edge's sum seldom has to wait for the previous edge's.
        order = np.argsort((moves[1] - moves[0]) % len(matrix), kind="stable")
        sources, targets = (tags[order].astype(np.uint32) for tags in moves)
        return cls(start, end, sources, targets, matrix[sources, targets])

    @property
    def matrix(self) -> Floats:
        matrix = np.zeros((len(self.start), len(self.start)))
        matrix[self.sources, self.targets] = self.weights
        return matrix


@dataclass(frozen=True)
class Lattice:
    """A batch of non-empty sentences, each with a weight for every sequence of tags:

        start[t₁] · ψ₁(t₁) · matrix[t₁, t₂] · ψ₂(t₂) · … · ψₙ(tₙ) · end[tₙ]

    Token i's potentials ψᵢ are `potentials[rows[i]]`, so tokens spelt alike can share a row.
    A sequence's probability is its share of the sentence's total weight.
    """

    transitions: Transitions
    potentials: Floats  # (rows, tags)
    rows: Indices  # (tokens,)
    bounds: Indices  # each sentence's first token, then the number of tokens

    @property
    def sentence_count(self) -> int:
        return len(self.bounds) - 1

    def sentence(self, number: int) -> "Lattice":
        first, stop = self.bounds[number : number + 2]
        rows = self.rows[first:stop]
        bounds = np.array([0, len(rows)])
        return Lattice(self.transitions, self.potentials[rows], np.arange(len(rows)), bounds)


def potentials_from_logs(log_potentials: Floats) -> Floats:
    """Potentials scaled so that each row's best is 1, which leaves probabilities unchanged."""
    relative = log_potentials - log_potentials.max(axis=1, keepdims=True)
    potentials: Floats = np.exp(np.maximum(relative, -LOG_POTENTIAL_RANGE, out=relative))
    return potentials
