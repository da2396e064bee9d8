"""Finding definitions such as "tumour necrosis factor (TNF)".

The rule is Schwartz and Hearst's (2003): read backwards, the short form's letters and digits must
all turn up in the words before the bracket, and its first must begin one of them.
"""

import numpy as np
from numba import njit

from charchunk.models.crf.inputs import first_characters
from charchunk.text.strings import Indices, Strings
from charchunk.text.tokens import Tokens

_OPEN, _CLOSE, _COMMA, _SEMICOLON = map(ord, "(),;")
_ZERO, _NINE, _A, _Z = map(ord, "09az")
_LOWER_CASE_BIT = 32
_MOST_SHORT_TOKENS = 5
_MOST_SHORT_CHARACTERS = 12
_MOST_LONG_TOKENS = 16
_LONGEST_WORD = 60


def definitions(tokens: Tokens) -> Indices:
    """(definitions, 3): the long form's first token, the bracket, the short form's last token."""
    initials = first_characters(tokens)
    brackets = np.flatnonzero(initials == _OPEN)
    after = np.searchsorted(tokens.sentence_bounds, brackets, "right")
    found = np.stack(
        [tokens.sentence_bounds[after - 1], brackets, tokens.sentence_bounds[after]], 1
    )
    _match(tokens.spellings, tokens.spelling, found)
    matched: Indices = found[found[:, 0] >= 0]
    return matched


@njit(cache=True, nogil=True)
def _match(spellings: Strings, spelling: Indices, found: Indices) -> None:
    """Narrow each row from its whole sentence to a definition, or mark it with -1."""
    codes, starts, ends = spellings
    wanted = np.empty(_MOST_SHORT_CHARACTERS + 1, np.int64)
    for row in range(len(found)):
        opening, bracket, stop = found[row, 0], found[row, 1], found[row, 2]
        found[row, 0] = -1
        count = letters = 0
        for token in range(bracket + 1, min(stop, bracket + _MOST_SHORT_TOKENS + 2)):
            start, end = starts[spelling[token]], ends[spelling[token]]
            if codes[start] in (_CLOSE, _COMMA, _SEMICOLON):
                found[row, 2] = token - 1
                break
            for position in range(start, min(end, start + len(wanted))):
                is_letter = _A <= codes[position] | _LOWER_CASE_BIT <= _Z
                if (is_letter or _ZERO <= codes[position] <= _NINE) and count < len(wanted):
                    wanted[count] = codes[position] | _LOWER_CASE_BIT
                    count += 1
                    letters += is_letter
        if found[row, 2] == stop or not letters or not 2 <= count <= _MOST_SHORT_CHARACTERS:
            continue
        for token in range(bracket - 1, max(opening, bracket - _MOST_LONG_TOKENS) - 1, -1):
            start, end = starts[spelling[token]], ends[spelling[token]]
            for position in range(min(end, start + _LONGEST_WORD) - 1, start - 1, -1):
                is_match = codes[position] | _LOWER_CASE_BIT == wanted[count - 1]
                count -= is_match and (count > 1 or position == start)
            if not count:
                found[row, 0] = token
                break
