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
# Fixed, because loops of a known length run twice as fast.
HIDDEN = 96
HALF = HIDDEN // 2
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
        room = np.empty((2, np.diff(bounds).max(initial=0), HIDDEN), np.float32)
        _score(parts, rows, self.layouts, layouts, bounds, self.output, room[0], room[1], result)
        return result


def as_parts(projected: NDArray[Any], bias: NDArray[Any]) -> NDArray[Any]:
    """Reuses the memory of `projected`."""
    projected += bias
    parts = projected.reshape(len(projected), PARTS, HIDDEN)
    gates = np.tanh(parts[:, GATE] * 0.5)
    gates += 1
    np.multiply(gates, 0.5, out=parts[:, GATE])
    return parts


def multiply(left: Singles, right: Singles) -> Singles:
    even = np.concatenate([left, left[:1]]) if len(left) % 2 else left
    product = np.zeros((len(even), right.shape[1]), np.float32)
    _multiply(even, right, product)
    return product[: len(left)]


@njit(cache=True, nogil=True, fastmath={"contract"})
def _multiply(left: Singles, right: Singles, product: Singles) -> None:
    """Two rows of the product at a time, so that each load from `right` serves twice."""
    for tile in range(0, right.shape[1], _TILE):
        start, size = np.uint64(tile), np.uint64(min(_TILE, right.shape[1] - tile))
        for pair in range(len(left) // 2):
            i = 2 * pair
            for four in range(len(right) // 4):
                k = 4 * four
                a, b, c, d = left[i, k], left[i, k + 1], left[i, k + 2], left[i, k + 3]
                e, f, g, h = (
                    left[i + 1, k],
                    left[i + 1, k + 1],
                    left[i + 1, k + 2],
                    left[i + 1, k + 3],
                )
                for n in range(size):
                    j = start + n
                    p, q, r, s = right[k, j], right[k + 1, j], right[k + 2, j], right[k + 3, j]
                    product[i, j] = product[i, j] + a * p + b * q + c * r + d * s
                    product[i + 1, j] = product[i + 1, j] + e * p + f * q + g * r + h * s
            for k in range(len(right) // 4 * 4, len(right)):
                a, e = left[i, k], left[i + 1, k]
                for n in range(size):
                    product[i, start + n] += a * right[k, start + n]
                    product[i + 1, start + n] += e * right[k, start + n]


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
    length = len(rows)
    for unit in range(HALF):
        received[0, unit] = received[length - 1, HALF + unit] = 0
    for i in range(1, length):
        row, source, target = np.uint64(rows[i - 1]), np.uint64(i - 1), np.uint64(i)
        for unit in range(HALF):
            value, gate = parts[row, VALUE, unit], parts[row, GATE, unit]
            received[target, unit] = value + gate * (received[source, unit] - value)
    for i in range(length - 1, 0, -1):
        row, source, target = np.uint64(rows[i]), np.uint64(i), np.uint64(i - 1)
        for unit in range(HALF, HIDDEN):
            value, gate = parts[row, VALUE, unit], parts[row, GATE, unit]
            received[target, unit] = value + gate * (received[source, unit] - value)
    for i in range(length):
        row, layout = np.uint64(rows[i]), np.uint64(layouts[i])
        before, after = np.uint64(rows[max(i - 1, 0)]), np.uint64(rows[min(i + 1, length - 1)])
        has_before, has_after = np.float32(i > 0), np.float32(i + 1 < length)
        for unit in range(HIDDEN):
            total = parts[row, OWN, unit] + layout_vectors[layout, unit] + received[i, unit]
            total += has_before * parts[before, FOR_NEXT, unit]
            total += has_after * parts[after, FOR_PREVIOUS, unit]
            hidden[i, unit] = max(total, np.float32(0))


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
            token = np.uint64(first + i)
            # Tags come in fours.
            for four in range(len(output) // 4):
                tag = np.uint32(4 * four)
                a = b = c = d = np.float32(0)
                for unit in range(HIDDEN):
                    a += hidden[i, unit] * output[tag, unit]
                    b += hidden[i, unit] * output[tag + 1, unit]
                    c += hidden[i, unit] * output[tag + 2, unit]
                    d += hidden[i, unit] * output[tag + 3, unit]
                result[token, tag], result[token, tag + 1] = a, b
                result[token, tag + 2], result[token, tag + 3] = c, d
            best = result[token, 0]
            for other in range(len(output)):
                best = max(best, result[token, other])
            for other in range(len(output)):
                result[token, other] -= best
