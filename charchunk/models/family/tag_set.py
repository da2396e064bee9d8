"""One tag a token, with no tags for a chunk's edges."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from charchunk.lattice.chunks import Spans
from charchunk.lattice.lattice import Indices
from charchunk.models.corpus import Corpus
from charchunk.models.family.settings import check_choice, check_whole

OUTSIDE = "O"
MOST_TAGS = 1000


def has_plain_tags(corpus: Corpus) -> bool:
    """Whether every token is a mention of its own, as with parts of speech."""
    return len(corpus.chunks.first) == corpus.tokens.size


@dataclass(frozen=True)
class TagSet:
    """Each type is a tag. In a `plain` set every token is a mention of its own.

    Otherwise one more tag is for tokens outside mentions, and a mention is a whole run of one
    tag, of up to `longest` tokens where spans are ranked. So neighbours of one type merge.
    """

    types: tuple[str, ...]
    plain: bool
    longest: int

    def __post_init__(self) -> None:
        if self.size > MOST_TAGS:
            raise ValueError(f"{self.size:,} tags are too many; the most is {MOST_TAGS:,}")

    @classmethod
    def of(cls, corpus: Corpus) -> Self:
        plain = has_plain_tags(corpus)
        return cls(corpus.types, plain, 1 if plain else corpus.longest)

    @property
    def names(self) -> tuple[str, ...]:
        return self.types if self.plain else (*self.types, OUTSIDE)

    @property
    def size(self) -> int:
        return len(self.names)

    def encode(self, corpus: Corpus) -> Indices:
        first, last, kind = corpus.chunks
        outside = len(self.types)
        steps = np.zeros(corpus.tokens.size + 1, np.int64)
        steps[first] += kind - outside
        steps[last + 1] -= kind - outside
        return outside + np.cumsum(steps[:-1])

    def decode(self, tags: Indices, sentence_bounds: Indices) -> Spans:
        opens = np.full(len(tags) + 1, self.plain)
        opens[sentence_bounds] = True
        opens[1:-1] |= tags[1:] != tags[:-1]
        bounds = np.flatnonzero(opens)
        runs = Spans(bounds[:-1], bounds[1:] - 1, tags[bounds[:-1]])
        return runs.take(runs.type < len(self.types))

    def settings(self) -> dict[str, Any]:
        return {"plain_tags": self.plain, "longest": self.longest}

    @classmethod
    def restore(cls, types: tuple[str, ...], settings: dict[str, Any]) -> Self:
        check_choice("plain_tags", settings["plain_tags"], (True, False))
        check_whole("longest", settings["longest"], 1, 1 << 30)
        return cls(types, bool(settings["plain_tags"]), settings["longest"])
