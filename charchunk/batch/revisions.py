"""Which copy of a PubMed record counts: the last copy of its highest version that still stands.

NLM revises and deletes each version of an article on its own. A file's history has one number for
each thing in it, in order: a record's key, zero for a record without a PMID, or minus a key for a
deletion. It covers records that gave no rows, because those replace earlier copies too. A file
that is not from PubMed has an empty history.
"""

import base64
import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from charchunk.lattice.lattice import Indices

_PMID_LIMIT = 10**8
_KEY_LIMIT = 10**4 * _PMID_LIMIT


def key_of(pmid: int, version: int) -> int:
    """Nearly every article has only version 1, whose key is its PMID."""
    return (version - 1) * _PMID_LIMIT + pmid


def pack_history(history: Indices) -> bytes:
    """PMIDs mostly count upwards, so their differences compress to almost nothing."""
    steps = np.diff(history, prepend=0).astype("<i8")
    return base64.b64encode(zlib.compress(steps.tobytes()))


def unpack_history(packed: bytes) -> Indices:
    try:
        steps = np.frombuffer(zlib.decompress(base64.b64decode(packed)), "<i8")
    except zlib.error as error:
        raise ValueError("its list of PMIDs is damaged") from error
    history = np.cumsum(steps, dtype=np.int64)
    if np.any((history <= -_KEY_LIMIT) | (history >= _KEY_LIMIT)):
        raise ValueError("its list of PMIDs holds other numbers")
    return history


class Revisions:
    """Given every file's history in order, it tells which of each file's records stand."""

    def __init__(self, histories: Iterable[Indices], files: int) -> None:
        # For each PMID, one more than the number of the file with its current record, or zero.
        # Pages that are never written take no memory: 1,300 files of PubMed need 80 MB.
        self._holder = np.zeros(_PMID_LIMIT, np.min_scalar_type(files))
        later_versions: dict[int, int] = {}
        for file, history in enumerate(histories):
            final = history[_is_last_word(history)]
            keys, holders = np.abs(final), np.where(final > 0, file + 1, 0)
            first = keys < _PMID_LIMIT
            self._holder[keys[first]] = holders[first]
            later_versions.update(zip(keys[~first].tolist(), holders[~first].tolist(), strict=True))
        highest = {}
        for key, holder in sorted(later_versions.items()):
            if holder:
                self._holder[key % _PMID_LIMIT], highest[key % _PMID_LIMIT] = holder, key
        self._versioned = np.array(list(highest), np.int64)
        self._highest = np.array(list(highest.values()), np.int64)

    def standing(self, file: int, history: Indices) -> NDArray[np.bool_]:
        """One flag for each of the file's records."""
        pmids = np.abs(history) % _PMID_LIMIT
        is_highest = np.where(
            np.isin(pmids, self._versioned), np.isin(history, self._highest), history == pmids
        )
        is_current = _is_last_word(history) & is_highest & (self._holder[pmids] == file + 1)
        flags: NDArray[np.bool_] = (is_current | (history == 0))[history >= 0]
        return flags


def _is_last_word(history: Indices) -> NDArray[np.bool_]:
    _, from_end = np.unique(np.abs(history[::-1]), return_index=True)
    is_last = np.zeros(len(history), np.bool_)
    is_last[len(history) - 1 - from_end] = True
    return is_last
