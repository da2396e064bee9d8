"""How often each word had each tag: what emissions are estimated from."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from charchunk.lattice.lattice import Floats, Indices
from charchunk.text.strings import Strings
from charchunk.text.tokens import Tokens


def word_uses(tokens: Tokens) -> tuple[Strings, NDArray[np.bool_], Indices]:
    """Each distinct pair of a spelling and whether it opens a sentence, and each token's pair."""
    keys = 2 * tokens.spelling
    keys[tokens.sentence_bounds[:-1]] += 1
    uses, rows = np.unique(keys, return_inverse=True)
    return tokens.spellings.take(uses // 2), uses % 2 == 1, rows


class WordCounts(NamedTuple):
    """Counts may be fractions, and a word may have several rows."""

    words: Strings
    is_first: NDArray[np.bool_]
    counts: Floats  # (rows, tags)

    @classmethod
    def of(cls, tokens: Tokens, tags: Indices, tag_count: int) -> Self:
        words, is_first, rows = word_uses(tokens)
        counts = np.bincount(rows * tag_count + tags, minlength=words.size * tag_count)
        return cls(words, is_first, counts.reshape(-1, tag_count).astype(np.float64))

    def plus(self, other: "WordCounts") -> "WordCounts":
        return WordCounts(
            Strings.join([self.words, other.words]),
            np.concatenate([self.is_first, other.is_first]),
            np.concatenate([self.counts, other.counts]),
        )


def summed(rows: Indices, counts: Floats, size: int) -> Floats:
    """(size, tags): the sums of the rows of `counts` that have each number."""
    sums = np.zeros((size, counts.shape[1]))
    np.add.at(sums, rows, counts)
    return sums
