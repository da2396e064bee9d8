"""Chunks and their exact probabilities, from a chain (see `forward_backward.chunk_chain`).

A partial chunk's probability is the sum over all its completions, so it bounds each of them.
That makes both the best-first search and the pruning exact. All three functions multiply the
same factors in the same order, so they agree to the last bit.
"""

import heapq
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.lattice.forward_backward import (
    BEGIN,
    BEGIN_ENDS,
    BEGIN_GOES_ON,
    MIDDLE_ENDS,
    MIDDLE_GOES_ON,
    WHOLE,
)
from charchunk.lattice.lattice import Floats, Indices

# Much below this a double loses digits, so such chunks count as impossible.
SMALLEST_PROBABILITY = 1e-300


class Spans(NamedTuple):
    """Runs of tokens from `first` to `last` inclusive, each with the number of its type."""

    first: Indices
    last: Indices
    type: Indices

    def take(self, which: NDArray[Any]) -> "Spans":
        return Spans(self.first[which], self.last[which], self.type[which])


def best_first(chain: Floats, longest: int) -> Iterator[tuple[float, int, int, int]]:
    """Yield (probability, first, last, type) lazily, most probable first, ties by position."""
    queue = [
        (-probability, first, first, kind, factor == WHOLE)
        for factor in (WHOLE, BEGIN)
        for first, by_type in enumerate(chain[:, :, factor].tolist())
        for kind, probability in enumerate(by_type)
    ]
    heapq.heapify(queue)
    while queue:
        negated, first, last, kind, is_complete = heapq.heappop(queue)
        if -negated < SMALLEST_PROBABILITY:
            return
        if is_complete:
            yield -negated, first, last, kind
        elif last - first + 1 < longest:
            factors = chain[last, kind].tolist()
            goes_on = factors[BEGIN_GOES_ON if last == first else MIDDLE_GOES_ON]
            ends = factors[BEGIN_ENDS if last == first else MIDDLE_ENDS]
            heapq.heappush(queue, (negated * goes_on, first, last + 1, kind, False))
            heapq.heappush(queue, (negated * ends, first, last + 1, kind, True))


def chunks_above(chain: Floats, longest: int, cutoff: float) -> tuple[Spans, Floats]:
    """Every chunk of up to `longest` tokens with probability at least `cutoff`, by position."""
    cutoff = max(cutoff, SMALLEST_PROBABILITY)
    room = len(chain)
    while True:
        spans = Spans(*np.empty((3, room), np.int64))
        probabilities = np.empty(room)
        count = _enumerate(chain, longest, cutoff, spans, probabilities)
        if count <= room:
            return Spans(*(column[:count] for column in spans)), probabilities[:count]
        room = count


def best_chunks(chain: Floats, longest: int, count: int, cutoff: float) -> tuple[Spans, Floats]:
    """The `count` most probable chunks of those at or above `cutoff`, by position."""
    cutoff = max(cutoff, SMALLEST_PROBABILITY)
    trial = 0.25
    while True:
        spans, probabilities = chunks_above(chain, longest, max(trial, cutoff))
        if len(probabilities) >= count or trial <= cutoff:
            best = np.sort(np.argsort(-probabilities, kind="stable")[:count])
            return spans.take(best), probabilities[best]
        trial *= trial


def span_probabilities(chain: Floats, longest: int, spans: Spans) -> Floats:
    """The probability with which each span would be listed: zero if it never would."""
    lengths = spans.last - spans.first + 1
    probabilities = np.zeros(len(lengths))
    single = np.flatnonzero(lengths == 1)
    probabilities[single] = chain[spans.first[single], spans.type[single], WHOLE]
    growing = np.flatnonzero((lengths > 1) & (lengths <= longest))
    probabilities[growing] = chain[spans.first[growing], spans.type[growing], BEGIN]
    done, goes_on, ends = 1, BEGIN_GOES_ON, BEGIN_ENDS
    while len(growing):
        is_ending = lengths[growing] == done + 1
        token = spans.first[growing] + done - 1
        factor = np.where(is_ending, ends, goes_on)
        probabilities[growing] *= chain[token, spans.type[growing], factor]
        growing = growing[~is_ending]
        done, goes_on, ends = done + 1, MIDDLE_GOES_ON, MIDDLE_ENDS
    probabilities[probabilities < SMALLEST_PROBABILITY] = 0.0
    return probabilities


@njit(cache=True, nogil=True)
def _enumerate(
    chain: Floats, longest: int, cutoff: float, spans: Spans, probabilities: Floats
) -> int:
    """Fill the outputs as far as they have room, and return how many chunks there are."""
    firsts, lasts, types = spans
    partial = np.empty(chain.shape[1])
    count = 0
    for first in range(len(chain)):
        for last in range(first, min(first + longest, len(chain))):
            is_open = False
            for kind in range(len(partial)):
                if last == first:
                    probability = chain[first, kind, WHOLE]
                    partial[kind] = chain[first, kind, BEGIN]
                elif last == first + 1:
                    probability = partial[kind] * chain[first, kind, BEGIN_ENDS]
                    partial[kind] *= chain[first, kind, BEGIN_GOES_ON]
                else:
                    probability = partial[kind] * chain[last - 1, kind, MIDDLE_ENDS]
                    partial[kind] *= chain[last - 1, kind, MIDDLE_GOES_ON]
                is_open |= partial[kind] >= cutoff
                if probability >= cutoff:
                    if count < len(probabilities):
                        firsts[count], lasts[count], types[count] = first, last, kind
                        probabilities[count] = probability
                    count += 1
            if not is_open:
                break
    return count
