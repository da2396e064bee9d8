"""Folding Unicode to the ASCII spellings of the training corpora, for scoring only.

`TNF-α`, `TNF‑𝛼` and `TNF-alpha` fold to the same characters. Each folded character remembers
where it came from, so offsets always refer to the text as it was read.
"""

import unicodedata
from functools import cache
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.text.strings import Codes, Indices, bounds_of, to_codes

# Kinds of character. Those from DIGIT up form words.
SPACE, SYMBOL, DIGIT, LOWER, UPPER = range(5)

Kinds = NDArray[np.uint8]

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma sigma tau upsilon phi chi psi omega"
)
_GREEK = {chr(ord("α") + number): name for number, name in enumerate(_GREEK_NAMES.split())}
_LETTERS = {
    **_GREEK,
    **{letter.upper(): name.capitalize() for letter, name in _GREEK.items()},
    # Look-alikes that authors type for Greek letters.
    **{"ß": "beta", "ɑ": "alpha", "ɛ": "epsilon", "ɣ": "gamma", "ĸ": "kappa", "∆": "Delta"},
    # Latin letters that have no decomposition.
    **{"æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "ø": "o", "Ø": "O"},
    **{"ł": "l", "Ł": "L", "đ": "d", "Đ": "D", "ı": "i"},
}
_SYMBOLS = {
    **dict.fromkeys("−⁃", "-"),
    **dict.fromkeys("‘’‚‛′´ʹʼ‹›", "'"),
    **dict.fromkeys("“”„‟″«»", '"'),
    **dict.fromkeys("⁄∕", "/"),
    **dict.fromkeys("·⋅∙。", "."),
    **dict.fromkeys("∼≈˜", "~"),
    **dict.fromkeys("≤⩽≦", "<"),
    **dict.fromkeys("≥⩾≧→", ">"),
    **{"±": "+/-", "×": "x", "°": "degrees", "º": "degrees"},
}
_OTHER_SYMBOL = "*"
_ZERO_WIDTH_SPACE = "\u200b"


class FoldedText(NamedTuple):
    """`origins[i]` is the position, in the text as read, of the character that gave `codes[i]`."""

    codes: Codes
    kinds: Kinds
    origins: Indices


def _spell(character: str) -> str:
    """One character of a compatibility decomposition, in ASCII if it has such a spelling."""
    category = unicodedata.category(character)
    if character.isascii():
        return character
    if known := _LETTERS.get(character) or _SYMBOLS.get(character):
        return known
    if category == "Pd":
        return "-"
    if category == "Nd":
        return str(unicodedata.digit(character))
    if category[0] == "M" or category == "Cf":
        return ""
    return character if category[0] == "L" else _OTHER_SYMBOL


def _word_kind(character: str) -> int:
    return DIGIT if character.isdigit() else UPPER if character.isupper() else LOWER


@cache
def fold_character(character: str) -> tuple[str, bytes]:
    """A character's folded spelling, which may be empty, and the kind of each character in it."""
    if character == "\n":
        return "\n", bytes([SPACE])
    is_control = unicodedata.category(character) == "Cc"
    if character.isspace() or is_control or character == _ZERO_WIDTH_SPACE:
        return " ", bytes([SPACE])
    if symbol := _SYMBOLS.get(unicodedata.normalize("NFD", character)[0]):
        return symbol, bytes([SYMBOL]) * len(symbol)
    parts = unicodedata.normalize("NFKD", character).replace(" ", "")
    spelling = "".join(map(_spell, parts))
    # "™" decomposes to letters, but must not join the word before it.
    if spelling.isalnum() and (character.isalnum() or character in _LETTERS):
        return spelling, bytes(map(_word_kind, spelling))
    return spelling, bytes([SYMBOL]) * len(spelling)


def fold_text(text: str) -> str:
    return "".join([fold_character(character)[0] for character in text])


_ASCII = 128


def fold(codes: Codes) -> FoldedText:
    """Fold a batch, through a table of ASCII and the other characters that occur in it."""
    beyond_ascii, counts = np.unique(codes[codes >= _ASCII], return_counts=True)
    characters = [*range(_ASCII), *beyond_ascii.tolist()]
    spellings, kinds = zip(*(fold_character(chr(code)) for code in characters), strict=True)
    bounds = bounds_of([len(spelling) for spelling in spellings])
    size = len(codes) + int(counts @ (np.diff(bounds[_ASCII:]) - 1))
    folded = FoldedText(
        np.empty(size, np.uint32), np.empty(size, np.uint8), np.empty(size, np.int64)
    )
    table_kinds = np.frombuffer(bytearray(b"".join(kinds)), np.uint8)
    _expand(codes, beyond_ascii, bounds, to_codes("".join(spellings)), table_kinds, folded)
    return folded


@njit(cache=True, nogil=True)
def _expand(
    codes: Codes,
    beyond_ascii: Codes,
    table_bounds: Indices,
    table_codes: Codes,
    table_kinds: Kinds,
    folded: FoldedText,
) -> None:
    folded_codes, kinds, origins = folded
    size = 0
    for position in range(len(codes)):
        code = codes[position]
        if code < _ASCII:
            folded_codes[size] = table_codes[code]
            kinds[size] = table_kinds[code]
            origins[size] = position
            size += 1
            continue
        low, high = 0, len(beyond_ascii) - 1
        while low < high:
            middle = (low + high) // 2
            if beyond_ascii[middle] < code:
                low = middle + 1
            else:
                high = middle
        for entry in range(table_bounds[_ASCII + low], table_bounds[_ASCII + low + 1]):
            folded_codes[size] = table_codes[entry]
            kinds[size] = table_kinds[entry]
            origins[size] = position
            size += 1
