"""Sentences as mentions and the gaps between them, and character models of whole segments.

    P(sentence, analysis) = Π P(mention | its type) · Π P(gap, the type after it | the type before)

Each type has a bounded model of its mentions, spaces and all. One process model covers the gaps,
each written between a marker for what precedes it and a marker for what follows: a type, or the
sentence's edge. Two mentions that touch have an empty gap between them.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from charchunk.lattice.chunks import Spans
from charchunk.lattice.lattice import Floats, Indices
from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.models.corpus import Corpus
from charchunk.models.family.listed import distinct_rows
from charchunk.text.strings import Strings
from charchunk.text.tokens import Tokens

# Private-use characters, which folding removes from any text.
_FIRST_MARKER = 0xF0000


class Gaps(NamedTuple):
    """Characters `start` to `end` of a `SpacedText`. The number of types stands for an edge."""

    start: Indices
    end: Indices
    before: Indices
    after: Indices


class SpacedText(NamedTuple):
    """Folded tokens in one array, with one space wherever the text has any white space."""

    tokens: Strings

    @classmethod
    def of(cls, tokens: Tokens) -> Self:
        spellings = Strings.join([tokens.spellings, Strings.of([" "])])
        spaces = np.flatnonzero(tokens.starts[1:] > tokens.ends[:-1]) + 1
        pieces = np.insert(tokens.spelling, spaces, spellings.size - 1)
        return cls(spellings.take(pieces).packed().take(pieces < spellings.size - 1))

    def mentions(self, spans: Spans) -> Strings:
        codes, starts, ends = self.tokens
        return Strings(codes, starts[spans.first], ends[spans.last])

    def gaps(
        self, spans: Spans, owners: Indices, firsts: Indices, lasts: Indices, edge: int
    ) -> tuple[Gaps, Indices]:
        """The gaps of several analyses, and the analysis that each belongs to.

        Analysis i covers tokens `firsts[i]` to `lasts[i]`. `owners` gives each span's analysis.
        """
        _, starts, ends = self.tokens
        numbers = np.arange(len(firsts))
        openings, closings = np.searchsorted(owners, numbers), np.searchsorted(owners, numbers + 1)
        gaps = Gaps(
            np.insert(ends[spans.last], openings, starts[firsts]),
            np.insert(starts[spans.first], closings, ends[lasts]),
            np.insert(spans.type, openings, edge),
            np.insert(spans.type, closings, edge),
        )
        return gaps, np.insert(owners, openings, numbers)

    def marked(self, gaps: Gaps, edge: int) -> Strings:
        codes = self.tokens.codes
        both = np.concatenate([codes, _markers(edge).codes])
        before, after = len(codes) + gaps.before, len(codes) + gaps.after
        starts = np.column_stack([before, gaps.start, after]).ravel()
        ends = np.column_stack([before + 1, gaps.end, after + 1]).ravel()
        pieces = Strings(both, starts, ends).packed()
        return Strings(pieces.codes, pieces.starts[::3].copy(), pieces.ends[2::3].copy())


@dataclass(frozen=True)
class SegmentModels:
    mentions: CharModels
    gaps: CharModels

    @classmethod
    def train(cls, corpus: Corpus, settings: NgramSettings) -> Self:
        text, chunks, edge = SpacedText.of(corpus.tokens), corpus.chunks, len(corpus.types)
        bounds = corpus.tokens.sentence_bounds
        owners = np.searchsorted(bounds, chunks.first, "right") - 1
        gaps, _ = text.gaps(chunks, owners, bounds[:-1], bounds[1:] - 1, edge)
        size, names = len(gaps.start), text.mentions(chunks)
        # One more character for the space, and one for each marker.
        settings = replace(settings, alphabet=settings.alphabet + 1)
        process = replace(settings, alphabet=settings.alphabet + edge + 1, bounded=False)
        return cls(
            CharModels.train(names, chunks.type, np.ones(names.size), edge, settings),
            CharModels.train(
                text.marked(gaps, edge), np.zeros(size, np.int64), np.ones(size), 1, process
            ),
        )

    def log_probabilities(
        self, text: SpacedText, spans: Spans, owners: Indices, firsts: Indices, lasts: Indices
    ) -> Floats:
        """Of each analysis; see `SpacedText.gaps`. A segment that several share is scored once."""
        edge = self.mentions.size
        examples, numbers = distinct_rows(spans.first, spans.last)
        by_type = self.mentions.log_probabilities(text.mentions(spans.take(examples)))
        of_mentions = np.bincount(owners, by_type[numbers, spans.type], len(firsts))

        gaps, gap_owners = text.gaps(spans, owners, firsts, lasts, edge)
        examples, numbers = distinct_rows(*gaps)
        marked = text.marked(Gaps(*(column[examples] for column in gaps)), edge)
        # The first marker is given, not predicted.
        given = self.gaps.log_probabilities(_markers(edge))[gaps.before, 0]
        logs = self.gaps.log_probabilities(marked)[numbers, 0] - given
        return (of_mentions + np.bincount(gap_owners, logs, len(firsts))).astype(np.float64)


def _markers(edge: int) -> Strings:
    return Strings.of([chr(_FIRST_MARKER + number) for number in range(edge + 1)])
