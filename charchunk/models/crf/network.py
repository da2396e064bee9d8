"""The network that turns spellings into log potentials, as it runs on new text.

All the costly work depends on one spelling alone, and is done once for it:

    x = Σ embeddings[feature] + language scores · language
    parts = x · projection + bias      five vectors: own, for the next token, for the previous
                                       token, and a value and a gate (through a sigmoid)

A token then only adds vectors up. Context from further off arrives through a running average,
whose first half moves rightwards through the sentence and whose second half moves leftwards:

    passed on = gate · received + (1 - gate) · value
    hidden = max(0, own + both neighbours' parts + received + layout)
    log potentials = hidden · output

The kernels here add in a fixed order, unlike BLAS, so a result never depends on its batch.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.models.crf.features import Features
from charchunk.models.crf.inputs import Singles
from charchunk.text.strings import Indices

OWN, FOR_NEXT, FOR_PREVIOUS, VALUE, GATE = range(5)
PARTS = 5
_TILE = 512


class Network(NamedTuple):
    embeddings: Singles  # (features, width)
    language: Singles  # (language scores, width)
    projection: Singles  # (width, PARTS · hidden)
    bias: Singles  # (PARTS · hidden,)
    layouts: Singles  # (LAYOUTS, hidden)
    output: Singles  # (tags, hidden)

    def parts(self, features: Features, language_scores: Singles) -> Singles:
        """(spellings, PARTS, hidden)"""
        summed = multiply(language_scores, self.language)
        _add_embeddings(features, self.embeddings, summed)
        return as_parts(multiply(summed, self.projection), self.bias)

    def log_potentials(
        self, parts: Singles, rows: Indices, layouts: Indices, bounds: Indices
    ) -> Singles:
        """(tokens, tags), each token's best being zero. Token i has `parts[rows[i]]`."""
        result = np.empty((len(rows), len(self.output)), np.float32)
        room = np.empty((2, np.diff(bounds).max(initial=0), parts.shape[2]), np.float32)
        _score(parts, rows, self.layouts, layouts, bounds, self.output, room[0], room[1], result)
        return result


def as_parts(projected: NDArray[Any], bias: NDArray[Any]) -> NDArray[Any]:
    """Reuses the memory of `projected`."""
    projected += bias
    parts = projected.reshape(len(projected), PARTS, len(bias) // PARTS)
    gates = np.tanh(parts[:, GATE] * 0.5)
    gates += 1
    np.multiply(gates, 0.5, out=parts[:, GATE])
    return parts


def multiply(left: Singles, right: Singles) -> Singles:
    product = np.zeros((len(left), right.shape[1]), np.float32)
    _multiply(left, right, product)
    return product


@njit(cache=True, nogil=True, fastmath={"contract"})
def _multiply(left: Singles, right: Singles, product: Singles) -> None:
    inner = len(right)
    for start in range(0, right.shape[1], _TILE):
        stop = min(start + _TILE, right.shape[1])
        for row in range(len(left)):
            out = product[row, start:stop]
            for k in range(0, inner - 3, 4):
                a, b, c, d = left[row, k], left[row, k + 1], left[row, k + 2], left[row, k + 3]
                p, q = right[k, start:stop], right[k + 1, start:stop]
                r, s = right[k + 2, start:stop], right[k + 3, start:stop]
                for j in range(len(out)):
                    out[j] = out[j] + a * p[j] + b * q[j] + c * r[j] + d * s[j]
            for k in range(inner - inner % 4, inner):
                a, p = left[row, k], right[k, start:stop]
                for j in range(len(out)):
                    out[j] += a * p[j]


@njit(cache=True, nogil=True)
def _add_embeddings(features: Features, embeddings: Singles, summed: Singles) -> None:
    numbers, bounds = features
    for spelling in range(len(summed)):
        for entry in range(bounds[spelling], bounds[spelling + 1]):
            feature = numbers[entry]
            for unit in range(summed.shape[1]):
                summed[spelling, unit] += embeddings[feature, unit]


@njit(cache=True, nogil=True, fastmath={"contract"})
def fill_hidden(
    parts: Singles,
    rows: Indices,
    layout_vectors: Singles,
    layouts: Indices,
    received: Singles,
    hidden: Singles,
) -> None:
    """Fill the first rows of `received` and `hidden` for one sentence."""
    length, size = len(rows), parts.shape[2]
    half = size // 2
    for unit in range(half):
        received[0, unit] = received[length - 1, half + unit] = 0
    for step in range(1, length):
        for start, source, target in (
            (0, step - 1, step),
            (half, length - step, length - step - 1),
        ):
            value = parts[rows[source], VALUE, start : start + half]
            gate = parts[rows[source], GATE, start : start + half]
            before, after = received[source, start : start + half], received[target, start:]
            for unit in range(half):
                after[unit] = value[unit] + gate[unit] * (before[unit] - value[unit])
    for i in range(length):
        own, layout, context, out = (
            parts[rows[i], OWN],
            layout_vectors[layouts[i]],
            received[i],
            hidden[i],
        )
        previous, following = (
            parts[rows[i - 1], FOR_NEXT],
            parts[rows[(i + 1) % length], FOR_PREVIOUS],
        )
        has_previous, has_next = np.float32(i > 0), np.float32(i + 1 < length)
        for unit in range(size):
            total = own[unit] + layout[unit] + context[unit]
            total += has_previous * previous[unit] + has_next * following[unit]
            out[unit] = max(total, np.float32(0))


@njit(cache=True, nogil=True, fastmath={"contract", "reassoc"})
def _score(
    parts: Singles,
    rows: Indices,
    layout_vectors: Singles,
    layouts: Indices,
    bounds: Indices,
    output: Singles,
    received: Singles,
    hidden: Singles,
    result: Singles,
) -> None:
    for sentence in range(len(bounds) - 1):
        first, stop = bounds[sentence], bounds[sentence + 1]
        fill_hidden(parts, rows[first:stop], layout_vectors, layouts[first:stop], received, hidden)
        for i in range(stop - first):
            scores = result[first + i]
            # Tags come in fours.
            for tag in range(0, len(output), 4):
                a = b = c = d = np.float32(0)
                for unit in range(hidden.shape[1]):
                    a += hidden[i, unit] * output[tag, unit]
                    b += hidden[i, unit] * output[tag + 1, unit]
                    c += hidden[i, unit] * output[tag + 2, unit]
                    d += hidden[i, unit] * output[tag + 3, unit]
                scores[tag], scores[tag + 1], scores[tag + 2], scores[tag + 3] = a, b, c, d
            best = scores[0]
            for tag in range(len(scores)):
                best = max(best, scores[tag])
            for tag in range(len(scores)):
                scores[tag] -= best
