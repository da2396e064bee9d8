"""The sentence splitter.

No mention can cross a sentence break, so a wrong break costs recall, while a missed one only
makes the lattice longer. A doubtful break is therefore not made: the decoder reads across it.

A sentence ends at an empty line, and after `.`, `?` or `!` (and any closing brackets or quotes)
when white space follows and the next word holds a capital or a digit. It does not end after a
known abbreviation or an initial, as in `Fig. 2`, `e.g. TP53` or `of S. Typhimurium`.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.text.folding import DIGIT, LOWER, SPACE, UPPER, Kinds
from charchunk.text.strings import Codes, Indices, Strings

ABBREVIATIONS = """
    al approx ca cf chr co corp cv dept dr drs eg eq eqs et exp fig figs ie inc ltd mol mr mrs no
    nos prof pv ref refs resp sp spp ssp st str subsp suppl tab var viz vol vs
"""
# A lone capital after one of these words, or before one of these species, is an initial.
BEFORE_INITIALS = "a an and as at by for from in of on the to with"
SPECIES = """
    aeruginosa albicans aureus cerevisiae coli elegans enterica enteritidis falciparum laevis
    melanogaster pombe pylori sapiens subtilis thaliana tuberculosis typhi typhimurium
"""

_LONGEST_KEY = 12
_LINE_FEED, _FULL_STOP, _QUESTION, _EXCLAMATION, _HYPHEN = map(ord, "\n.?!-")
_CLOSERS = tuple(map(ord, ")]\"'"))
_LOWER_CASE_BIT, _A, _Z = 32, ord("a"), ord("z")


def _keys(words: str) -> Indices:
    """Short words as numbers, five bits a letter, as `_is_among` computes them."""
    return np.array(
        [sum((ord(c) - _A + 1) << 5 * i for i, c in enumerate(word)) for word in words.split()]
    )


_WORD_LISTS = (_keys(ABBREVIATIONS), _keys(BEFORE_INITIALS), _keys(SPECIES))


def sentence_bounds(tokens: Strings, kinds: Kinds, document_bounds: Indices) -> Indices:
    """The first token of each sentence, then the number of tokens."""
    opens = np.zeros(tokens.size + 1, np.bool_)
    opens[document_bounds] = True
    _mark_openings(tokens, kinds, _WORD_LISTS, opens)
    return np.flatnonzero(opens)


@njit(cache=True, nogil=True)
def _mark_openings(
    tokens: Strings, kinds: Kinds, lists: tuple[Indices, Indices, Indices], opens: NDArray[np.bool_]
) -> None:
    codes, starts, ends = tokens
    first = 0
    stop = -1  # the token that may end the sentence, while only closers have followed it
    for token in range(len(starts)):
        if not opens[token] and starts[token] > ends[token - 1]:
            line_feeds = 0
            for position in range(ends[token - 1], starts[token]):
                line_feeds += codes[position] == _LINE_FEED
            opens[token] = line_feeds > 1 or (
                stop > first
                and _may_open(kinds, starts[token])
                and not _is_abbreviated(tokens, kinds, lists, first, stop, token)
            )
            stop = -1
        if opens[token]:
            first = token
        code = codes[starts[token]]
        if code in (_FULL_STOP, _QUESTION, _EXCLAMATION):
            stop = token
        elif code not in _CLOSERS:
            stop = -1


@njit(cache=True, nogil=True)
def _may_open(kinds: Kinds, position: int) -> bool:
    """Whether the text from here to the next white space holds a capital or a digit."""
    while kinds[position] != SPACE:
        if kinds[position] == UPPER or kinds[position] == DIGIT:
            return True
        position += 1
    return False


@njit(cache=True, nogil=True)
def _is_abbreviated(
    tokens: Strings,
    kinds: Kinds,
    lists: tuple[Indices, Indices, Indices],
    first: int,
    stop: int,
    following: int,
) -> bool:
    """Whether the token `stop`, in the sentence that begins at `first`, shortens a word."""
    codes, starts, ends = tokens
    abbreviations, before_initials, species = lists
    word, before = stop - 1, stop - 2
    if codes[starts[stop]] != _FULL_STOP or kinds[starts[word]] < LOWER:
        return False
    if ends[word] - starts[word] > 1:
        # In capitals, "NO." and "CF." are names.
        is_capitals = kinds[ends[word] - 1] == UPPER
        return not is_capitals and _is_among(codes, starts[word], ends[word], abbreviations)
    if word == first or _is_among(codes, starts[following], ends[following], species):
        return True
    if kinds[starts[before]] < DIGIT:
        # "e.g.", "(J. Smith" and ", A. Jones", but not "cyclin-A."
        return bool(codes[starts[before]] != _HYPHEN)
    if kinds[starts[following]] == LOWER:
        return True
    return _is_among(codes, starts[before], ends[before], before_initials)


@njit(cache=True, nogil=True)
def _is_among(codes: Codes, start: int, end: int, keys: Indices) -> bool:
    if end - start > _LONGEST_KEY:
        return False
    key = 0
    for offset in range(end - start):
        letter = codes[start + offset] | _LOWER_CASE_BIT
        if not _A <= letter <= _Z:
            return False
        key += (letter - _A + 1) << 5 * offset
    return key in keys
