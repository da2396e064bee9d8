"""Tag n-grams: P(tag | the tags before it), as an automaton for the trellis decoders."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from charchunk.lattice.lattice import Floats, Indices
from charchunk.lattice.trellis import Automaton
from charchunk.models.family.settings import check_whole
from charchunk.models.family.storing import stored_counts
from charchunk.models.model import Arrays, State
from charchunk.models.stored import checked

MAX_ORDER = 7
# The weight of a move that was never seen. A sentence that plain counts call impossible then
# still has an analysis: the one with the fewest such moves.
UNSEEN_MOVE = 1e-30
_MOST_MOVES = 20_000_000


def check_tag_ngrams(order: int, discount: float | None) -> None:
    check_whole("tag_order", order, 2, MAX_ORDER)
    if discount is not None and not 0 < discount < 1:
        raise ValueError(f"the Katz discount must be above 0 and below 1, not {discount}")


@dataclass(frozen=True)
class TagNgrams:
    """`counts[i, t]` is how often tag t followed history `histories[i]`.

    One more tag, the last, is the sentence's edge: it pads the first histories and ends the
    sentence. A history is a number whose digits are its `order - 1` tags, the latest last.
    With a `discount` d, estimates are Katz's, where h' is h less its oldest tag:

        q(t | h) = (count(h, t) - d) / count(h)     if t was seen after h
                 = α(h) · q(t | h')                 if not, with α(h) such that they sum to one

    Without one, or if no unseen tag could take the spare mass, they are relative frequencies.
    """

    order: int
    discount: float | None
    histories: Indices
    counts: Floats

    def __post_init__(self) -> None:
        check_tag_ngrams(self.order, self.discount)

    @classmethod
    def count(
        cls, tags: Indices, bounds: Indices, tag_count: int, order: int, discount: float | None
    ) -> Self:
        base, padding = tag_count + 1, order - 1
        path = np.insert(tags, np.repeat(bounds, padding), tag_count)
        places = np.flatnonzero(path != tag_count)
        places = np.concatenate([places, places[bounds[1:] - 1] + 1])
        keys = sum(path[places - 1 - back] * base**back for back in range(padding))
        histories, rows = np.unique(keys, return_inverse=True)
        _check_size(len(histories), base)
        counts = np.bincount(rows * base + path[places], minlength=len(histories) * base)
        return cls(order, discount, histories, counts.reshape(-1, base).astype(np.float64))

    def plus(self, moves: Floats) -> Self:
        """With more counts, given for each state of the automaton."""
        longest = self._levels[-1]
        counts = moves[-len(longest) :].copy()
        counts[np.searchsorted(longest, self.histories)] += self.counts
        return replace(self, histories=longest, counts=counts)

    @cached_property
    def _levels(self) -> list[Indices]:
        """The histories that were seen, by length from one. Every single tag is among them."""
        base = self.counts.shape[1]
        longer = [np.unique(self.histories % base**size) for size in range(2, self.order)]
        return [np.arange(base), *longer]

    @cached_property
    def automaton(self) -> Automaton:
        """A state is the longest end of the history that was ever seen. The rest cannot matter."""
        base, levels = self.counts.shape[1], self._levels
        offsets = np.cumsum([0, *map(len, levels)])
        _check_size(int(offsets[-1]), base)
        tags = np.arange(base - 1)
        shorter = np.zeros(1, np.int64)
        estimates = [self.counts.sum(axis=0, keepdims=True) / self.counts.sum()]
        following = [tags[None].astype(np.int32)]
        for size, histories in enumerate(levels, 1):
            counts = np.zeros((len(histories), base))
            np.add.at(counts, np.searchsorted(histories, self.histories % base**size), self.counts)
            ends = np.searchsorted(shorter, histories % base ** (size - 1))
            estimates.append(_estimate(counts, estimates[-1][ends], self.discount))
            reached = following[-1][ends]
            if size < len(levels):
                extended = levels[size]
                beginnings, last = np.divmod(extended, base)
                rows = np.minimum(np.searchsorted(histories, beginnings), len(histories) - 1)
                real = np.flatnonzero((histories[rows] == beginnings) & (last < base - 1))
                reached[rows[real], last[real]] = offsets[size] + real
            following.append(reached)
            shorter = histories
        weights = np.maximum(np.concatenate(estimates[1:]), UNSEEN_MOVE)
        # The history of nothing but edges is the highest number of all.
        return Automaton(int(offsets[-1]) - 1, np.concatenate(following[1:]), weights)

    def settings(self) -> dict[str, Any]:
        return {"tag_order": self.order, "katz": self.discount}

    def arrays(self) -> Arrays:
        return {"moves.histories": self.histories, "moves.counts": self.counts}

    @classmethod
    def restore(cls, tag_count: int, state: State) -> Self:
        settings, arrays = state
        histories = checked(arrays, "moves.histories", np.int64, None)
        counts = stored_counts("moves.counts", arrays, len(histories), tag_count + 1)
        moves = cls(settings["tag_order"], settings["katz"], histories, counts)
        start = (tag_count + 1) ** (moves.order - 1) - 1
        if not (
            np.all((histories >= 0) & (histories <= start))
            and np.all(np.diff(histories) > 0)
            and histories[-1] == start
        ):
            raise ValueError("the tag histories are not in order")
        _check_size(sum(map(len, moves._levels)), tag_count + 1)
        return moves


def _estimate(counts: Floats, shorter: Floats, discount: float | None) -> Floats:
    totals = counts.sum(axis=1, keepdims=True)
    estimates: Floats = np.divide(counts, totals, out=shorter.copy(), where=totals > 0)
    if discount is not None:
        # EM's counts are fractions: one no greater than the discount counts as unseen.
        kept = np.maximum(counts - discount, 0.0)
        unseen = shorter * (kept == 0)
        rows = (unseen.sum(axis=1) > UNSEEN_MOVE) & (totals[:, 0] > 0)
        kept, unseen, totals = kept[rows], unseen[rows], totals[rows]
        spare = totals - kept.sum(axis=1, keepdims=True)
        estimates[rows] = (kept + spare * unseen / unseen.sum(axis=1, keepdims=True)) / totals
    return estimates


def _check_size(histories: int, base: int) -> None:
    if histories * base > _MOST_MOVES:
        raise ValueError(f"{histories:,} different tag histories are too many; lower tag_order")
