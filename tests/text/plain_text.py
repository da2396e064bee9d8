"""A slow tokenizer and splitter, written from their definitions, and a view of the fast ones."""

import re
from itertools import pairwise
from typing import NamedTuple

from charchunk.text.batch import TextBatch
from charchunk.text.document import Document
from charchunk.text.folding import fold_character
from charchunk.text.sentences import ABBREVIATIONS, BEFORE_INITIALS, SPECIES
from charchunk.text.tokens import tokenize

# Over one letter for each kind of character: space, symbol, digit, lower case, upper case.
_KINDS = " #0aA"
_TOKEN = re.compile(r"(0+\.(?=0))?[0aA]+|\S")


class Token(NamedTuple):
    spelling: str
    start: int
    end: int


def tokens_of(*texts):
    return tokenize(TextBatch.of([Document(str(n), text) for n, text in enumerate(texts)]))


def fast_sentences(*texts):
    """For each text its sentences, as lists of tokens."""
    tokens = tokens_of(*texts)
    spellings = tokens.spellings.take(tokens.spelling).tolist()
    return [
        [
            [
                Token(spellings[i], tokens.starts[i] - shift, tokens.ends[i] - shift)
                for i in range(first, stop)
            ]
            for first, stop in pairwise(tokens.sentence_bounds)
            if low <= first < high
        ]
        for shift, (low, high) in zip(
            tokens.text.bounds, pairwise(tokens.document_bounds), strict=False
        )
    ]


def plain_tokens(text):
    """Yield each token, its kinds of character, and the white space before it."""
    pieces = [(origin, *fold_character(c)) for origin, c in enumerate(text + " ")]
    pieces = [piece for piece in pieces if piece[1]]
    shape = "".join("." if s == "." else _KINDS[kinds[0]] for _, s, kinds in pieces)
    done = 0
    for match in _TOKEN.finditer(shape):
        origins, spellings, kinds = zip(*pieces[match.start() : match.end()], strict=True)
        gap = "".join(spelling for _, spelling, _ in pieces[done : match.start()])
        token = Token("".join(spellings), origins[0], pieces[match.end()][0])
        yield token, "".join(_KINDS[kind] for kind in b"".join(kinds)), gap
        done = match.end()


def plain_sentences(text):
    found = list(plain_tokens(text))
    sentences, so_far = [], []
    for i, (token, kinds, gap) in enumerate(found):
        next_word = kinds
        for _, more_kinds, later_gap in found[i + 1 :]:
            if later_gap:
                break
            next_word += more_kinds
        may_open = gap and re.search("[0A]", next_word)
        if (
            i == 0
            or gap.count("\n") > 1
            or (may_open and _has_ended(so_far, token.spelling, kinds))
        ):
            sentences.append([])
            so_far = []
        sentences[-1].append(token)
        so_far.append((token.spelling, kinds, gap))
    return sentences


def _has_ended(so_far, following, following_kinds):
    tokens = list(so_far)
    while tokens and tokens[-1][0][0] in ")]\"'" and not tokens[-1][2]:
        tokens.pop()
    if len(tokens) < 2 or tokens[-1][0][0] not in ".?!":
        return False
    word, kinds, _ = tokens[-2]
    if tokens[-1][0][0] != "." or kinds[0] not in "aA":
        return True
    if len(word) > 1:
        return kinds[-1] == "A" or word.lower() not in ABBREVIATIONS.split()
    if len(tokens) == 2 or following.lower() in SPECIES.split():
        return False
    before, before_kinds, _ = tokens[-3]
    if before_kinds[0] == "#":
        return before[0] == "-"
    return following_kinds[0] != "a" and before.lower() not in BEFORE_INITIALS.split()
