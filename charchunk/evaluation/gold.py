"""The right answers, and how other spans are matched against them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from charchunk.text.document import Document, Mention
from charchunk.text.strings import Indices, bounds_of

Flags = NDArray[np.bool_]


class Marks(NamedTuple):
    """Half-open spans of the corpus's texts laid end to end, each with the number of its type."""

    start: Indices
    end: Indices
    type: Indices

    @classmethod
    def of(cls, triples: Iterable[tuple[int, int, int]]) -> "Marks":
        return cls(*np.array(list(triples), np.int64).reshape(-1, 3).T.copy())

    @classmethod
    def join(cls, parts: Iterable["Marks"]) -> "Marks":
        return cls(*map(np.concatenate, zip(cls.of([]), *parts, strict=True)))

    @property
    def size(self) -> int:
        return len(self.start)

    def take(self, which: NDArray[Any]) -> "Marks":
        return Marks(self.start[which], self.end[which], self.type[which])

    def untyped(self) -> "Marks":
        return self._replace(type=np.zeros_like(self.type))


class Pairs(NamedTuple):
    """Spans of one type that share a character: `row` numbers one side, `target` the other."""

    row: Indices
    target: Indices
    is_exact: Flags


class Targets:
    """Spans that others are matched against. They may overlap each other, and come in any order."""

    # Each type gets a stretch of one number line, so that a search never crosses types.
    _STRETCH = 1 << 40

    def __init__(self, marks: Marks) -> None:
        starts, ends = self._placed(marks)
        self._order = np.argsort(starts, kind="stable")
        self._starts, self._ends = starts[self._order], ends[self._order]
        self._reach = np.maximum.accumulate(self._ends)

    def _placed(self, marks: Marks) -> tuple[Indices, Indices]:
        shift = marks.type * self._STRETCH
        return marks.start + shift, marks.end + shift

    def pairs(self, rows: Marks) -> Pairs:
        starts, ends = self._placed(rows)
        lowest = np.searchsorted(self._reach, starts, "right")
        counts = np.maximum(np.searchsorted(self._starts, ends) - lowest, 0)
        row = np.repeat(np.arange(rows.size), counts)
        near = np.arange(len(row)) + (lowest - bounds_of(counts)[:-1])[row]
        overlaps = self._ends[near] > starts[row]
        row, near = row[overlaps], near[overlaps]
        is_exact = (self._starts[near] == starts[row]) & (self._ends[near] == ends[row])
        return Pairs(row, self._order[near], is_exact)

    def holds(self, rows: Marks) -> Flags:
        """Whether each row is one of the targets."""
        pairs = self.pairs(rows)
        return flags(rows.size, pairs.row[pairs.is_exact])


def flags(size: int, chosen: Indices) -> Flags:
    result = np.zeros(size, np.bool_)
    result[chosen] = True
    return result


class Gold:
    """Documents whose mentions are distinct and all have one of `types`."""

    def __init__(self, documents: Sequence[Document], types: tuple[str, ...]) -> None:
        self.documents, self.types = documents, types
        self.bounds = bounds_of([len(document.text) + 1 for document in documents])
        self.mentions = self._marks(document.mentions for document in documents)
        self.alternatives = self._marks(document.alternatives for document in documents)
        self.targets = Targets(self.mentions)

    def _marks(self, by_document: Iterable[Sequence[Mention]]) -> Marks:
        numbers = {name: number for number, name in enumerate(self.types)}
        return Marks.of(
            (offset + mention.start, offset + mention.end, numbers[mention.type])
            for offset, mentions in zip(self.bounds.tolist(), by_document, strict=False)
            for mention in mentions
        )

    def document_of(self, marks: Marks) -> Indices:
        return np.searchsorted(self.bounds, marks.start, "right") - 1

    @cached_property
    def text(self) -> str:
        return "\n".join(document.text for document in self.documents)

    def texts(self, marks: Marks) -> list[str]:
        spans = zip(marks.start.tolist(), marks.end.tolist(), strict=True)
        return [self.text[start:end] for start, end in spans]
