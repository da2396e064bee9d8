"""The tokenizer.

A token is a run of letters and digits, or any other single character that is not white space.
A decimal number such as `3.5` stays whole. One character of the text as read is never split,
however many it folds to.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from charchunk.text.batch import TextBatch
from charchunk.text.folding import DIGIT, SPACE, FoldedText, fold
from charchunk.text.sentences import sentence_bounds
from charchunk.text.strings import Indices, Strings
from charchunk.text.vocabulary import Vocabulary

_FULL_STOP = ord(".")


@dataclass(frozen=True)
class Tokens:
    """The tokens of a batch, in order. `bounds` arrays hold each first token, then the total."""

    text: TextBatch
    spellings: Strings  # the distinct folded tokens
    spelling: Indices  # each token's place in `spellings`
    starts: Indices  # positions in `text.codes`
    ends: Indices
    sentence_bounds: Indices
    document_bounds: Indices

    @property
    def size(self) -> int:
        return len(self.spelling)

    def covering(self, starts: Indices, ends: Indices) -> tuple[Indices, Indices]:
        """First and last token that each span of `text.codes` touches; last < first for none."""
        return np.searchsorted(self.ends, starts, "right"), np.searchsorted(self.starts, ends) - 1


def tokenize(text: TextBatch) -> Tokens:
    folded = fold(text.codes)
    folded_starts = np.empty(len(folded.codes), np.int64)
    folded_ends = np.empty(len(folded.codes), np.int64)
    size = _find_tokens(folded, folded_starts, folded_ends)
    words = Strings(folded.codes, folded_starts[:size], folded_ends[:size])
    vocabulary = Vocabulary(min(size, 16_000))
    spelling = vocabulary.add(words)
    # Ending where the next character begins keeps combining accents with their letter.
    starts, ends = folded.origins[words.starts], folded.origins[words.ends]
    document_bounds = np.searchsorted(starts, text.bounds)
    sentences = sentence_bounds(words, folded.kinds, document_bounds)
    return Tokens(text, vocabulary.strings, spelling, starts, ends, sentences, document_bounds)


@njit(cache=True, nogil=True)
def _find_tokens(folded: FoldedText, starts: Indices, ends: Indices) -> int:
    """Fill `starts` and `ends`. No scan runs off the end, since a batch ends in white space."""
    codes, kinds, origins = folded
    size = position = 0
    while position < len(codes):
        if kinds[position] == SPACE:
            position += 1
            continue
        starts[size] = position
        if kinds[position] < DIGIT:
            position += 1
            while origins[position] == origins[position - 1]:
                position += 1
        else:
            while kinds[position] == DIGIT:
                position += 1
            is_number = position > starts[size]
            if is_number and codes[position] == _FULL_STOP and kinds[position + 1] == DIGIT:
                position += 1
            while kinds[position] >= DIGIT:
                position += 1
        ends[size] = position
        size += 1
    return size
