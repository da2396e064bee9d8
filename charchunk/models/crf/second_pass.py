"""The second pass: document evidence adjusts the potentials, and the lattice is decoded again.

So a listed probability is still an exact posterior, of a CRF that has read the whole document.
One small network, shared by all types, turns a token's evidence for a type into a correction to
each of that type's four tags.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.lattice.forward_backward import tag_probabilities
from charchunk.lattice.lattice import Floats, Lattice
from charchunk.models.crf.descent import Adam, minibatches
from charchunk.models.crf.evidence import EVIDENCE, Kinship
from charchunk.models.crf.first_pass import LARGEST_WEIGHT
from charchunk.models.crf.inputs import Singles
from charchunk.models.crf.likelihood import crf_loss
from charchunk.models.crf.network import multiply
from charchunk.models.model import Arrays
from charchunk.models.scheme import LegalMoves
from charchunk.text.strings import Indices, bounds_of
from charchunk.text.tokens import Tokens

_HIDDEN = 16
_EPOCHS = 4
_RATE = 0.003
_DECAY = 0.05
_LARGEST_CORRECTION = 20.0


class SecondPass(NamedTuple):
    inner: Singles  # (hidden, EVIDENCE)
    inner_bias: Singles  # (hidden, 1)
    outer: Singles  # (4, hidden)

    def corrected(self, lattice: Lattice, evidence: Sequence[Singles]) -> Lattice:
        """`lattice` has a row for each token, and `evidence` an entry for each type.

        The lattice is changed in place.
        """
        for kind, rows in enumerate(evidence):
            hidden = multiply(self.inner, rows)
            hidden += self.inner_bias
            logs = multiply(self.outer, np.maximum(hidden, 0, out=hidden))
            logs.clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION, out=logs)
            _scale(lattice.potentials, 4 * kind, np.exp(logs, out=logs))
        return lattice


@njit(cache=True, nogil=True)
def _scale(potentials: Floats, first_tag: int, factors: Singles) -> None:
    for token in range(len(potentials)):
        for place in range(4):
            potentials[token, np.uint64(first_tag + place)] *= factors[place, token]


def document_evidence(tokens: Tokens, lattice: Lattice, type_count: int) -> list[Singles]:
    kinship, tags = Kinship(tokens), tag_probabilities(lattice, 4 * type_count)
    return [kinship.evidence(tags[4 * kind : 4 * kind + 4]) for kind in range(type_count)]


class Lesson(NamedTuple):
    """What a first pass made of sentences that it was not trained on, and their true tags."""

    log_potentials: NDArray[Any]  # (tokens, tags)
    log_moves: NDArray[Any]
    evidence: NDArray[Any]  # (tokens, types, EVIDENCE)
    tags: Indices
    bounds: Indices


def loss_and_gradients(weights: Arrays, lesson: Lesson, legal: LegalMoves) -> tuple[float, Arrays]:
    size, types, _ = lesson.evidence.shape
    evidence = lesson.evidence.reshape(size * types, EVIDENCE)
    hidden = np.maximum(evidence @ weights["inner"].T + weights["inner_bias"].T, 0)
    logs = lesson.log_potentials.copy()
    logs[:, : 4 * types] += (hidden @ weights["outer"].T).reshape(size, 4 * types)
    loss = crf_loss(logs, lesson.log_moves, legal, lesson.tags, lesson.bounds)
    by_correction = loss.by_potential[:, : 4 * types].reshape(size * types, 4)
    by_hidden = (by_correction @ weights["outer"]) * (hidden > 0)
    return loss.value, {
        "inner": by_hidden.T @ evidence,
        "inner_bias": by_hidden.sum(axis=0)[:, None],
        "outer": by_correction.T @ hidden,
    }


def fit_second_pass(lessons: Sequence[Lesson], legal: LegalMoves, seed: int) -> SecondPass:
    """With no lessons, it corrects nothing."""
    random = np.random.default_rng(seed)
    weights: Arrays = {
        "inner": random.normal(0, EVIDENCE**-0.5, (_HIDDEN, EVIDENCE)).astype(np.float32),
        "inner_bias": np.zeros((_HIDDEN, 1), np.float32),
        "outer": np.zeros((4, _HIDDEN), np.float32),
    }
    optimiser = Adam(weights, dict.fromkeys(weights, _RATE), _DECAY)
    # Number all the lessons' sentences and tokens in one sequence.
    lengths = [np.diff(lesson.bounds) for lesson in lessons]
    bounds = bounds_of(np.concatenate([np.empty(0, np.int64), *lengths]))
    firsts = bounds_of([len(group) for group in lengths])
    groups = [np.arange(len(group)) + firsts[number] for number, group in enumerate(lengths)]
    for batch in minibatches(bounds, groups, _EPOCHS, random):
        logs, log_moves, evidence, tags, _ = lessons[batch.group]
        chosen = batch.tokens - bounds[firsts[batch.group]]
        part = Lesson(logs[chosen], log_moves, evidence[chosen], tags[chosen], batch.bounds)
        optimiser.step(loss_and_gradients(weights, part, legal)[1], batch.pace)
    return SecondPass(**{k: w.clip(-LARGEST_WEIGHT, LARGEST_WEIGHT) for k, w in weights.items()})
