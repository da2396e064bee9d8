"""BMEW tags: how chunks become one tag a token, and back.

Mentions, and the runs of other tokens between them, are both tagged Begin, Middle and End, or
Whole when they are one token long.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from charchunk.lattice.chunks import Spans
from charchunk.lattice.lattice import Indices

BEGIN, MIDDLE, END, WHOLE = range(4)


class LegalMoves(NamedTuple):
    start: NDArray[np.bool_]  # (tags,)
    matrix: NDArray[np.bool_]  # (tags, tags)
    end: NDArray[np.bool_]  # (tags,)


class TagScheme:
    """Type k has tags 4k to 4k + 3. The tags of the gaps between mentions come after those.

    With `by_neighbour`, a gap's first tag also names what comes before it and its last tag what
    comes after it: a type of mention, or the sentence's edge. An HMM has no other way to learn
    that "the" tends to come before a gene and "expression" after one.
    """

    def __init__(self, type_count: int, by_neighbour: bool) -> None:
        self.type_count = type_count
        self.chunk_tags = np.arange(4 * type_count).reshape(type_count, 4)
        # _gap_tags[place, before, after], where neighbour `type_count` is the sentence's edge.
        self._gap_tags = np.empty((4, type_count + 1, type_count + 1), np.int64)
        numbers: dict[tuple[int, int, int], int] = {}
        for place, before, after in np.ndindex(self._gap_tags.shape):
            key = (
                place,
                before if by_neighbour and place in (BEGIN, WHOLE) else -1,
                after if by_neighbour and place in (END, WHOLE) else -1,
            )
            number = numbers.setdefault(key, len(numbers))
            self._gap_tags[place, before, after] = 4 * type_count + number
        self.size = self.size_of(type_count, by_neighbour)
        self.gap_middle = int(self._gap_tags[MIDDLE, 0, 0])

    @staticmethod
    def size_of(type_count: int, by_neighbour: bool) -> int:
        return 4 * type_count + ((type_count + 2) ** 2 if by_neighbour else 4)

    def legal_moves(self) -> LegalMoves:
        """The moves under which tag sequences and sets of chunks match one to one."""
        edge = self.size
        legal = np.zeros((edge + 1, edge + 1), np.bool_)
        openers = [*self.chunk_tags[:, [BEGIN, WHOLE]], np.array([edge])]
        closers = [*self.chunk_tags[:, [END, WHOLE]], np.array([edge])]
        for before, after in product(range(self.type_count + 1), repeat=2):
            gap = self._gap_tags[:, before, after]
            legal[np.ix_(closers[before], openers[after])] = True
            legal[np.ix_(closers[before], gap[[BEGIN, WHOLE]])] = True
            legal[np.ix_(gap[[BEGIN, MIDDLE]], gap[[MIDDLE, END]])] = True
            legal[np.ix_(gap[[END, WHOLE]], openers[after])] = True
        for tags in self.chunk_tags:
            legal[np.ix_(tags[[BEGIN, MIDDLE]], tags[[MIDDLE, END]])] = True
        return LegalMoves(legal[edge, :edge], legal[:edge, :edge], legal[:edge, edge])

    def encode(self, chunks: Spans, sentence_bounds: Indices) -> Indices:
        """Each token's tag. Chunks must neither overlap nor cross a sentence's edge."""
        size, edge = sentence_bounds[-1], self.type_count
        opens = np.zeros(size + 1, np.bool_)
        opens[sentence_bounds] = opens[chunks.first] = opens[chunks.last + 1] = True
        bounds = np.flatnonzero(opens)
        kinds = np.full(len(bounds) - 1, edge)
        kinds[np.searchsorted(bounds, chunks.first)] = chunks.type
        at_edge = np.isin(bounds, sentence_bounds)
        before = np.where(at_edge[:-1], edge, np.roll(kinds, 1))
        after = np.where(at_edge[1:], edge, np.roll(kinds, -1))
        run = np.cumsum(opens[:-1]) - 1
        place = np.array([[MIDDLE, END], [BEGIN, WHOLE]])[1 * opens[:-1], 1 * opens[1:]]
        gap_tags = self._gap_tags[place, before[run], after[run]]
        tags: Indices = np.where(kinds[run] == edge, gap_tags, 4 * kinds[run] + place)
        return tags

    def decode(self, tags: Indices) -> Spans:
        """The chunks of a legal tag sequence, in order."""
        place = np.where(tags < 4 * self.type_count, tags % 4, MIDDLE)
        first = np.flatnonzero((place == BEGIN) | (place == WHOLE))
        return Spans(first, np.flatnonzero(place >= END), tags[first] // 4)
