"""Remembering what a model has worked out for each spelling."""

from collections.abc import Callable
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from charchunk.text.strings import Indices, Strings
from charchunk.text.vocabulary import ABSENT, Vocabulary

_MOST_BYTES = 256 << 20
_MOST_SPELLINGS = 1 << 20
_MOST_CHARACTERS = 1 << 24


class SpellingCache:
    """Rows computed from a spelling alone, shared by threads. When full, it starts afresh.

    A row is never changed once written, so a table that was handed out stays valid.
    """

    def __init__(self, compute: Callable[[Strings], NDArray[Any]]) -> None:
        self._compute = compute
        self._lock = Lock()
        self._known = Vocabulary()
        self._table: NDArray[Any] | None = None

    def rows(self, spellings: Strings) -> tuple[NDArray[Any], Indices]:
        """A table, and each of these distinct spellings' row in it."""
        with self._lock:
            known, table = self._known, self._table
            rows = known.find(spellings)
        missing = np.flatnonzero(rows == ABSENT)
        new = spellings.take(missing)
        computed = self._compute(new)
        with self._lock:
            if table is None and known is self._known:
                table = self._table = self._empty(computed) if self._table is None else self._table
            if table is not None and known.size + new.size <= len(table):
                size = known.size
                rows[missing] = added = known.add(new)
                # Another thread may have added some of them meanwhile.
                table[size : known.size] = (
                    computed if known.size - size == new.size else computed[added >= size]
                )
                if known.characters <= _MOST_CHARACTERS:
                    return table, rows
            if known is self._known:
                self._known, self._table = Vocabulary(), None
        return self._compute(spellings), np.arange(spellings.size)

    @staticmethod
    def _empty(like: NDArray[Any]) -> NDArray[Any]:
        """The system lends memory only as rows are written."""
        row_bytes = like.itemsize * int(np.prod(like.shape[1:]))
        rows = min(_MOST_SPELLINGS, _MOST_BYTES // row_bytes)
        return np.empty((rows, *like.shape[1:]), like.dtype)
