"""Which copy of a PubMed record counts: the last, unless a deletion follows it.

A file's history has one number for each thing in it, in order: a record's PMID, zero for a
record without one, or minus a PMID for a deletion. It covers records that gave no rows, because
those replace earlier copies too. A file that is not from PubMed has an empty history.
"""

import base64
import zlib

import numpy as np
from numpy.typing import NDArray

from charchunk.lattice.lattice import Indices

_PMID_LIMIT = 10**8


def pack_history(history: Indices) -> bytes:
    """PMIDs mostly count upwards, so their differences compress to almost nothing."""
    steps = np.diff(history, prepend=0).astype("<i4")
    return base64.b64encode(zlib.compress(steps.tobytes()))


def unpack_history(packed: bytes) -> Indices:
    try:
        steps = np.frombuffer(zlib.decompress(base64.b64decode(packed)), "<i4")
    except zlib.error as error:
        raise ValueError("its list of PMIDs is damaged") from error
    history = np.cumsum(steps, dtype=np.int64)
    if np.abs(history).max(initial=0) >= _PMID_LIMIT:
        raise ValueError("its list of PMIDs holds other numbers")
    return history


class Revisions:
    """`add` every file's history in order, and then ask which of each file's records stand."""

    def __init__(self, files: int) -> None:
        # For each PMID, one more than the number of the file with its current record, or zero.
        # Pages that are never written take no memory: 1,300 files of PubMed need 80 MB.
        self._holder = np.zeros(_PMID_LIMIT, np.min_scalar_type(files))

    def add(self, file: int, history: Indices) -> None:
        final = history[_is_last_word(history)]
        self._holder[np.abs(final)] = np.where(final > 0, file + 1, 0)

    def standing(self, file: int, history: Indices) -> NDArray[np.bool_]:
        """One flag for each of the file's records."""
        is_current = _is_last_word(history) & (self._holder[np.abs(history)] == file + 1)
        flags: NDArray[np.bool_] = (is_current | (history == 0))[history >= 0]
        return flags


def _is_last_word(history: Indices) -> NDArray[np.bool_]:
    _, from_end = np.unique(np.abs(history[::-1]), return_index=True)
    is_last = np.zeros(len(history), np.bool_)
    is_last[len(history) - 1 - from_end] = True
    return is_last
