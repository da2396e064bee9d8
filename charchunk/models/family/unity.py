"""Collier's clean-up: within a document, a word keeps to one name class."""

import numpy as np

from charchunk.lattice.lattice import Indices
from charchunk.models.family.listed import distinct_rows
from charchunk.text.tokens import Tokens


def unify(tokens: Tokens, tags: Indices) -> Indices:
    """Give each word the tag that it has most often in its document. In a tie its own stays.

    Numbers and punctuation are not words: "2" and "-" belong to whatever name they stand in.
    """
    document = np.repeat(np.arange(tokens.text.size), np.diff(tokens.document_bounds))
    words, word = distinct_rows(document, tokens.spelling)
    votes = np.zeros((len(words), int(tags.max(initial=0)) + 1), np.int64)
    np.add.at(votes, (word, tags), 1)
    has_letter = np.array(
        [any(map(str.isalpha, spelling)) for spelling in tokens.spellings.tolist()], np.bool_
    )
    is_outvoted = votes[word, tags] < votes.max(axis=1)[word]
    return np.where(is_outvoted & has_letter[tokens.spelling], votes.argmax(axis=1)[word], tags)
