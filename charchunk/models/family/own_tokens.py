"""Keeping the tokens and sentences of a file that came already tokenised."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from charchunk.errors import UsageError
from charchunk.models.corpus import tokenize_documents
from charchunk.text.document import Document
from charchunk.text.folding import fold
from charchunk.text.strings import Strings, bounds_of
from charchunk.text.tokens import Tokens
from charchunk.text.vocabulary import Vocabulary

# These models hold far more for each token of a sentence than a lattice does.
LONGEST_SENTENCE = 1000


def own_tokens(documents: Sequence[Document]) -> Tokens:
    """A document with no `sentences` is tokenised as usual."""
    return in_short_sentences(_given_or_usual(documents))


def in_short_sentences(tokens: Tokens) -> Tokens:
    bounds = tokens.sentence_bounds
    endless = np.flatnonzero(np.diff(bounds) > LONGEST_SENTENCE)
    breaks = [np.arange(bounds[n], bounds[n + 1], LONGEST_SENTENCE) for n in endless]
    return replace(tokens, sentence_bounds=np.unique(np.concatenate([bounds, *breaks])))


def _given_or_usual(documents: Sequence[Document]) -> Tokens:
    usual = tokenize_documents(documents)
    is_given = np.array([bool(document.sentences) for document in documents], np.bool_)
    if not is_given.any():
        return usual
    text = usual.text
    sentences = [sentence for document in documents for sentence in document.sentences]
    sizes = [sum(map(len, document.sentences)) for document in documents]
    owner = np.repeat(np.arange(text.size), sizes)
    given = np.array(list(chain.from_iterable(sentences)), np.int64).reshape(-1, 2)
    starts, ends = given.T + text.bounds[owner]
    is_sound = (given[:, 0] >= 0) & (starts < ends) & (ends < text.bounds[owner + 1])
    is_sound[1:] &= starts[1:] >= ends[:-1]
    if not is_sound.all():
        name = documents[owner[np.argmin(is_sound)]].id
        raise UsageError(f"document {name}: its tokens are not spans of its text, in order")
    opens = np.isin(np.arange(len(starts)), bounds_of(list(map(len, sentences))))

    is_kept = np.repeat(~is_given, np.diff(usual.document_bounds))
    usually_opens = np.isin(np.arange(usual.size), usual.sentence_bounds)
    order = np.argsort(np.concatenate([starts, usual.starts[is_kept]]), kind="stable")
    starts = np.concatenate([starts, usual.starts[is_kept]])[order]
    ends = np.concatenate([ends, usual.ends[is_kept]])[order]
    opens = np.concatenate([opens, usually_opens[is_kept]])[order]
    folded, vocabulary = fold(text.codes), Vocabulary()
    spelling = vocabulary.add(
        Strings(folded.codes, *np.searchsorted(folded.origins, [starts, ends]))
    )
    sentence_bounds = np.append(np.flatnonzero(opens), len(starts))
    document_bounds = np.searchsorted(starts, text.bounds)
    return Tokens(
        text, vocabulary.strings, spelling, starts, ends, sentence_bounds, document_bounds
    )
