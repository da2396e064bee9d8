"""Span probabilities that have been worked out one by one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from charchunk.lattice.chunks import SMALLEST_PROBABILITY, Spans
from charchunk.lattice.lattice import Floats, Indices


def joined(parts: Sequence[Spans]) -> Spans:
    return Spans(*np.concatenate([np.empty((3, 0), np.int64), *parts], axis=1))


def shifted(spans: Spans, tokens: int) -> Spans:
    return Spans(spans.first + tokens, spans.last + tokens, spans.type)


@dataclass(frozen=True)
class ListedScores:
    """Distinct spans, by position. All others have probability zero."""

    spans: Spans
    probabilities: Floats

    @classmethod
    def join(cls, parts: Sequence[tuple[Spans, Floats]]) -> Self:
        probabilities = np.concatenate([np.empty(0), *(part[1] for part in parts)])
        kept = probabilities >= SMALLEST_PROBABILITY
        return cls(joined([part[0] for part in parts]).take(kept), probabilities[kept])

    def above(self, cutoff: float) -> tuple[Spans, Floats]:
        kept = self.probabilities >= cutoff
        return self.spans.take(kept), self.probabilities[kept]

    def of(self, spans: Spans) -> Floats:
        distinct, numbers = distinct_rows(*joined([self.spans, spans]))
        table = np.zeros(len(distinct))
        table[numbers[: len(self.probabilities)]] = self.probabilities
        return table[numbers[len(self.probabilities) :]]

    def best_first(self) -> Iterator[tuple[float, int, int, int]]:
        order = np.argsort(-self.probabilities, kind="stable")
        columns = (column[order].tolist() for column in (self.probabilities, *self.spans))
        return zip(*columns, strict=True)


def distinct_rows(*columns: Indices) -> tuple[Indices, Indices]:
    """One row of each kind, in sorted order, and each row's place among those."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        low, high = int(column.min(initial=0)), int(column.max(initial=0))
        if int(keys.max(initial=0)) * (high - low + 1) >= 1 << 62:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (high - low + 1) + (column - low)
    _, examples, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return examples, numbers
