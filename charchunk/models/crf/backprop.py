"""The network as it runs in training: with dropout, and with its gradient.

Each boundary convention has its own output, moves and offset to the hidden layer. They are held
as differences from the first convention's, so that what the conventions share is learnt once.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.models.crf.likelihood import crf_loss
from charchunk.models.crf.network import (
    FOR_NEXT,
    FOR_PREVIOUS,
    GATE,
    HALF,
    HIDDEN,
    OWN,
    VALUE,
    as_parts,
    fill_hidden,
)
from charchunk.models.model import Arrays
from charchunk.models.scheme import LegalMoves
from charchunk.text.strings import Indices

Reals = NDArray[Any]


class Example(NamedTuple):
    """A minibatch. The masks hold zero for a dropped unit, and scale up the others."""

    embedded: Reals  # (tokens, width): the sum of each token's embeddings
    language_scores: Reals
    layouts: Indices
    tags: Indices
    bounds: Indices
    is_background: bool
    input_mask: Reals
    hidden_mask: Reals


def loss_and_gradients(
    weights: Arrays, example: Example, legal: LegalMoves
) -> tuple[float, Arrays, Reals]:
    """The loss, its gradient by each of `weights`, and its gradient by `example.embedded`."""
    layouts, output, moves = weights["layouts"], weights["output"], weights["moves"]
    if example.is_background:
        layouts = layouts + weights["background_offset"]
        output = output + weights["background_output"]
        moves = moves + weights["background_moves"]
    inputs = (example.embedded + example.language_scores @ weights["language"]) * example.input_mask
    parts = as_parts(inputs @ weights["projection"], weights["bias"])
    received, hidden = np.empty((2, len(parts), HIDDEN), parts.dtype)
    _forward(parts, layouts, example.layouts, example.bounds, received, hidden)
    hidden *= example.hidden_mask
    loss = crf_loss(hidden @ output.T, moves, legal, example.tags, example.bounds)

    by_hidden = loss.by_potential @ output
    by_hidden *= example.hidden_mask
    by_hidden *= hidden > 0
    by_parts, by_layouts = np.zeros_like(parts), np.zeros_like(layouts)
    _backward(parts, example.layouts, example.bounds, received, by_hidden, by_parts, by_layouts)
    by_projected = by_parts.reshape(len(parts), -1)
    by_embedded = (by_projected @ weights["projection"].T) * example.input_mask
    gradients = {
        "language": example.language_scores.T @ by_embedded,
        "projection": inputs.T @ by_projected,
        "bias": by_projected.sum(axis=0),
        "layouts": by_layouts,
        "output": loss.by_potential.T @ hidden,
        "moves": loss.by_move,
    }
    if example.is_background:
        gradients["background_offset"] = by_layouts.sum(axis=0)
        gradients["background_output"] = gradients["output"]
        gradients["background_moves"] = gradients["moves"]
    return loss.value, gradients, by_embedded


@njit(cache=True, nogil=True)
def _forward(
    parts: Reals, vectors: Reals, layouts: Indices, bounds: Indices, received: Reals, hidden: Reals
) -> None:
    rows = np.arange(len(parts))
    for sentence in range(len(bounds) - 1):
        span = slice(bounds[sentence], bounds[sentence + 1])
        fill_hidden(parts, rows[span], vectors, layouts[span], received[span], hidden[span])


@njit(cache=True, nogil=True, fastmath={"contract"})
def _backward(
    parts: Reals,
    layouts: Indices,
    bounds: Indices,
    received: Reals,
    by_hidden: Reals,
    by_parts: Reals,
    by_layouts: Reals,
) -> None:
    """`by_hidden` becomes the gradient by `received`. The gate's is taken before its sigmoid."""
    for sentence in range(len(bounds) - 1):
        first, last = bounds[sentence], bounds[sentence + 1] - 1
        for i in range(first, last + 1):
            _add(by_hidden[i], by_layouts[layouts[i]])
            _add(by_hidden[i], by_parts[i, OWN])
            if i > first:
                _add(by_hidden[i], by_parts[i - 1, FOR_NEXT])
            if i < last:
                _add(by_hidden[i], by_parts[i + 1, FOR_PREVIOUS])
        for step in range(last - first):
            rightwards, leftwards = last - step, first + step
            for start, source, target in (
                (0, rightwards - 1, rightwards),
                (HALF, leftwards + 1, leftwards),
            ):
                value, gate = parts[source, VALUE, start:], parts[source, GATE, start:]
                by_value, by_gate = by_parts[source, VALUE, start:], by_parts[source, GATE, start:]
                before = received[source, start:]
                by_before, by_after = by_hidden[source, start:], by_hidden[target, start:]
                for unit in range(HALF):
                    by_value[unit] = by_after[unit] - by_after[unit] * gate[unit]
                for unit in range(HALF):
                    by_gate[unit] = by_value[unit] * gate[unit] * (before[unit] - value[unit])
                for unit in range(HALF):
                    by_before[unit] += by_after[unit] * gate[unit]


@njit(cache=True, nogil=True)
def _add(source: Reals, target: Reals) -> None:
    for unit in range(len(source)):
        target[unit] += source[unit]
