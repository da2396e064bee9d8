"""Labelled documents as trainers see them: tokens, and mentions as runs of tokens."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from charchunk.errors import counted
from charchunk.lattice.chunks import Spans
from charchunk.text.batch import TextBatch
from charchunk.text.document import Document
from charchunk.text.strings import Indices
from charchunk.text.tokens import Tokens, tokenize

Tokenizer = Callable[[Sequence[Document]], Tokens]

# Capping a chunk's length keeps the list linear in the text's size at any cut-off.
LONGEST_CHUNK = 64


def tokenize_documents(documents: Sequence[Document]) -> Tokens:
    return tokenize(TextBatch.of(documents))


class Corpus:
    """Documents whose mentions all have one of `types`.

    `mentions` holds, for every mention in order, the smallest run of whole tokens around it.
    """

    def __init__(
        self,
        documents: Sequence[Document],
        types: tuple[str, ...],
        tokenizer: Tokenizer = tokenize_documents,
    ) -> None:
        self.documents, self.types, self.tokenizer = documents, types, tokenizer
        self.tokens = tokenizer(documents)
        numbers = {name: number for number, name in enumerate(types)}
        rows = [
            (offset + mention.start, offset + mention.end, numbers[mention.type])
            for offset, document in zip(self.tokens.text.bounds.tolist(), documents, strict=False)
            for mention in document.mentions
        ]
        self._starts, self._ends, kinds = np.array(rows, np.int64).reshape(-1, 3).T.copy()
        self.mentions = Spans(*self.tokens.covering(self._starts, self._ends), kinds)

    @cached_property
    def chunks(self) -> Spans:
        """The mentions that tags can express, in order. Of two that overlap, the longer stays."""
        first, last, _ = self.mentions
        taken = bytearray(self.tokens.size)
        kept = []
        usable = np.flatnonzero(self._is_reachable)
        for number in usable[np.argsort((first - last)[usable], kind="stable")].tolist():
            run = slice(first[number], last[number] + 1)
            if not any(taken[run]):
                taken[run] = b"\1" * (run.stop - run.start)
                kept.append(number)
        numbers = np.array(kept, np.int64)
        return self.mentions.take(numbers[np.argsort(first[numbers])])

    @property
    def longest(self) -> int:
        """The most tokens that a model of this corpus allows in a chunk."""
        return int((self.chunks.last - self.chunks.first + 1).max(initial=LONGEST_CHUNK))

    @cached_property
    def _is_reachable(self) -> NDArray[np.bool_]:
        first, last, _ = self.mentions
        sentences = np.searchsorted(self.tokens.sentence_bounds, [first, last], "right")
        is_reachable: NDArray[np.bool_] = (first <= last) & (sentences[0] == sentences[1])
        return is_reachable

    def notes(self) -> list[str]:
        """What became of the mentions that could not be learnt as they stand."""
        usable = self._is_reachable
        first, last, _ = self.mentions.take(usable)
        widened = (self.tokens.starts[first] < self._starts[usable]) | (
            self.tokens.ends[last] > self._ends[usable]
        )
        counts = {
            "overlapping a longer one: not learnt from": len(first) - len(self.chunks.first),
            "blank or across a sentence break: not learnt from": len(usable) - len(first),
            "with an edge inside a token: widened to whole tokens": int(widened.sum()),
        }
        return [f"{counted(count, 'mention')} {fate}" for fate, count in counts.items() if count]

    def subset(self, is_kept: NDArray[np.bool_]) -> "Corpus":
        """The documents for which `is_kept` is true."""
        return Corpus(list(compress(self.documents, is_kept)), self.types, self.tokenizer)


def fingerprint(text: str) -> int:
    """63 bits that stand for a text, whatever its white space."""
    encoded = "".join(text.split()).encode("utf-8", "surrogatepass")
    return int.from_bytes(hashlib.blake2b(encoded, digest_size=8).digest()) >> 1


def assign_folds(documents: Sequence[Document], folds: int) -> Indices:
    """Each document's fold. There are fewer folds than asked for if there are fewer articles.

    Parts of one article share a fold, and so do copies of one text. Articles are dealt out in
    the order of their fingerprints, which is a shuffle that needs no seed.
    """
    by_article: dict[str, int] = {}
    by_text: dict[int, int] = {}
    keys = []
    for document in documents:
        text = fingerprint(document.text)
        key = by_text.get(text, text)
        if document.article is not None:
            key = by_article.setdefault(document.article, key)
        keys.append(by_text.setdefault(text, key))
    return np.unique(np.array(keys, np.int64), return_inverse=True)[1] % folds
