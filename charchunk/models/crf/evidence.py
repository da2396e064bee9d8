"""What the rest of a document says about each token, going by the first pass.

A token's kin are the document's other tokens with the same spelling; with the same letters, so
that IL6 speaks for il10; in the same pair with the token before; and in the same pair with the
token after. A short form and its definition also speak for each other.
"""

import numpy as np
from numba import njit

from charchunk.models.crf.abbreviations import definitions
from charchunk.models.crf.inputs import Singles
from charchunk.models.scheme import BEGIN, END, WHOLE
from charchunk.text.strings import Indices, Strings
from charchunk.text.tokens import Tokens

# A belief about a token: its squashed log odds of being in a mention, and its probabilities of
# being in one, of starting one and of ending one.
_ODDS, _INSIDE, _STARTS, _ENDS = range(4)
_BELIEF = 4
_KINSHIPS = 4
# Rows of evidence: its own belief; for each kinship, how many kin and their mean belief; the rest.
_KIN = _BELIEF
_DOCUMENT_DENSITY = _KIN + _KINSHIPS * (1 + _BELIEF)
_IS_SHORT, _LONG_ODDS, _LONG_INSIDE = range(_DOCUMENT_DENSITY + 1, _DOCUMENT_DENSITY + 4)
_IS_LONG, _OPENS_LONG, _CLOSES_LONG, _SHORT_ODDS, _SHORT_INSIDE = range(
    _LONG_INSIDE + 1, _LONG_INSIDE + 6
)
EVIDENCE = _SHORT_INSIDE + 1

_ZERO, _NINE, _A, _Z = map(ord, "09AZ")
_CASE_GAP = ord("a") - _A
_SPREAD = 0x2545F4914F6CDD1D
_LEAST_PROBABILITY = 1e-7
_ODDS_SCALE = 0.2


class Kinship:
    """`leaders[k, i]` is the first token in i's document that is its kin of kind k, or i itself."""

    def __init__(self, tokens: Tokens) -> None:
        self._bounds = tokens.document_bounds
        self._definitions = definitions(tokens)
        spelling, distinct = tokens.spelling, tokens.spellings.size
        # A pair does not reach across sentences; `distinct` stands for the edge.
        before, after = np.roll(spelling, 1), np.roll(spelling, -1)
        before[tokens.sentence_bounds[:-1]] = after[tokens.sentence_bounds[1:] - 1] = distinct
        letters = np.zeros(distinct, np.int64)
        _hash_letters(tokens.spellings, letters)
        keys = (
            spelling,
            letters[spelling],
            before * distinct + spelling,
            after * distinct + spelling,
        )
        longest = int(np.diff(self._bounds).max(initial=0))
        self.leaders = np.empty((_KINSHIPS, tokens.size), np.int64)
        for key, leaders in zip(keys, self.leaders, strict=True):
            _find_leaders(key, self._bounds, np.full(4 << longest.bit_length(), -1), leaders)

    def evidence(self, tags: Singles) -> Singles:
        """(EVIDENCE, tokens), from the (4, tokens) probabilities of one type's tags."""
        rows = np.zeros((EVIDENCE, tags.shape[1]), np.float32)
        inside = rows[_INSIDE] = tags[0] + tags[1] + tags[2] + tags[3]
        odds = (inside + _LEAST_PROBABILITY) / (np.maximum(1 - inside, 0) + 1e-4)
        rows[_ODDS] = _ODDS_SCALE * np.log(odds)
        rows[_STARTS], rows[_ENDS] = tags[BEGIN] + tags[WHOLE], tags[END] + tags[WHOLE]
        totals = np.empty((tags.shape[1], 1 + _BELIEF), np.float32)
        for kinship, leaders in enumerate(self.leaders):
            _add_kin(leaders, self._bounds, _KIN + kinship * (1 + _BELIEF), totals, rows)
        _add_documents(self._bounds, rows)
        _add_definitions(self._definitions, self.leaders[0], rows)
        return rows


@njit(cache=True, nogil=True)
def _hash_letters(spellings: Strings, hashes: Indices) -> None:
    """Equal for spellings that differ only in case and digits."""
    codes, starts, ends = spellings
    for spelling in range(len(starts)):
        digest = 0
        for position in range(starts[spelling], ends[spelling]):
            code = codes[position]
            if not _ZERO <= code <= _NINE:
                digest = (digest + code + _CASE_GAP * (_A <= code <= _Z)) * _SPREAD
        hashes[spelling] = digest


@njit(cache=True, nogil=True)
def _find_leaders(keys: Indices, bounds: Indices, slots: Indices, leaders: Indices) -> None:
    """A hash table of tokens, in which those of earlier documents count as empty slots."""
    mask = len(slots) - 1
    for document in range(len(bounds) - 1):
        first = bounds[document]
        for token in range(first, bounds[document + 1]):
            slot = (keys[token] * _SPREAD >> 36) & mask
            while slots[slot] >= first and keys[slots[slot]] != keys[token]:
                slot = (slot + 1) & mask
            if slots[slot] < first:
                slots[slot] = token
            leaders[token] = slots[slot]


@njit(cache=True, nogil=True, error_model="numpy")
def _add_kin(leaders: Indices, bounds: Indices, row: int, totals: Singles, rows: Singles) -> None:
    for document in range(len(bounds) - 1):
        first, stop = bounds[document], bounds[document + 1]
        for token in range(stop - first):
            for part in range(1 + _BELIEF):
                totals[token, part] = 0
        for token in range(first, stop):
            leader = leaders[token] - first
            totals[leader, _BELIEF] += 1
            for part in range(_BELIEF):
                totals[leader, part] += rows[part, token]
        for token in range(first, stop):
            leader = leaders[token] - first
            others = totals[leader, _BELIEF] - np.float32(1)
            # Few kin are weak evidence, so the mean is drawn towards zero.
            share = np.float32(1) / (others + np.float32(0.5))
            rows[row, token] = others * share
            for part in range(_BELIEF):
                rows[row + 1 + part, token] = (totals[leader, part] - rows[part, token]) * share


@njit(cache=True, nogil=True, error_model="numpy")
def _add_documents(bounds: Indices, rows: Singles) -> None:
    """How much of the document is about genes at all."""
    for document in range(len(bounds) - 1):
        total = 0.0
        for token in range(bounds[document], bounds[document + 1]):
            total += rows[_STARTS, token]
        density = np.sqrt(10 * total / (bounds[document + 1] - bounds[document]))
        for token in range(bounds[document], bounds[document + 1]):
            rows[_DOCUMENT_DENSITY, token] = density


@njit(cache=True, nogil=True, error_model="numpy")
def _add_definitions(found: Indices, leaders: Indices, rows: Singles) -> None:
    for definition in range(len(found)):
        first, bracket = found[definition, 0], found[definition, 1]
        short = bracket + 1
        rows[_IS_SHORT, leaders[short]] = rows[_OPENS_LONG, first] = 1
        rows[_CLOSES_LONG, bracket - 1] = 1
        for part in (_ODDS, _INSIDE):
            total = 0.0
            for token in range(first, bracket):
                total += rows[part, token]
                rows[_IS_LONG, token] = 1
                # The short form's belief, here and wherever else it stands.
                elsewhere = rows[_KIN + 1 + part, short]
                here = rows[part, short] * (1 - rows[_KIN, short])
                rows[_SHORT_ODDS + part, token] = here + elsewhere
            rows[_LONG_ODDS + part, leaders[short]] = total / (bracket - first)
    for row in (_IS_SHORT, _LONG_ODDS, _LONG_INSIDE):
        for token in range(len(leaders)):
            rows[row, token] = rows[row, leaders[token]]
