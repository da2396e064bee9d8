"""CoNLL with BIO tags. Each document opens with `-DOCSTART- id=ID`.

Tokens are cut wherever a mention begins or ends, so that no boundary moves. Of mentions that
overlap, only one can be written: the more probable, or else the longer.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise

from charchunk.errors import counted, warn
from charchunk.formats.labels import Span
from charchunk.formats.writers.common import one_line
from charchunk.text.batch import TextBatch, in_groups
from charchunk.text.document import Document, Mention
from charchunk.text.tokens import tokenize


def render(documents: Iterable[Document]) -> Iterator[str]:
    left_out = 0
    for group in in_groups(documents):
        for document, found in zip(group, _sentences(group), strict=True):
            mentions = _without_overlaps(document)
            left_out += len(document.mentions) - len(mentions)
            yield f"-DOCSTART- id={one_line(document.id)}\tO\n\n"
            yield "".join(_lines(document.text, document.sentences or found, mentions))
    if left_out:
        warn(f"CoNLL cannot hold overlapping mentions: {counted(left_out, 'mention')} left out")


def _sentences(group: list[Document]) -> Iterator[list[list[Span]]]:
    """For each document, its sentences as spans of tokens."""
    tokens = tokenize(TextBatch.of(group))
    starts, ends = tokens.starts.tolist(), tokens.ends.tolist()
    breaks = tokens.sentence_bounds.tolist()
    limits = pairwise(tokens.document_bounds.tolist())
    for shift, (first, last) in zip(tokens.text.bounds.tolist(), limits, strict=False):
        own = breaks[bisect_left(breaks, first) : bisect_right(breaks, last)]
        yield [
            [(starts[t] - shift, ends[t] - shift) for t in range(*pair)] for pair in pairwise(own)
        ]


def _without_overlaps(document: Document) -> list[Mention]:
    taken = bytearray(len(document.text))
    kept = []
    for mention in sorted(
        document.mentions, key=lambda m: (-(m.probability or 0), m.start - m.end)
    ):
        if taken.find(1, mention.start, mention.end) < 0:
            taken[mention.start : mention.end] = b"\1" * (mention.end - mention.start)
            kept.append(mention)
    return sorted(kept)


def _lines(
    text: str, sentences: Iterable[Iterable[Span]], mentions: list[Mention]
) -> Iterator[str]:
    edges = [edge for mention in mentions for edge in (mention.start, mention.end)]
    previous = 0
    for sentence in sentences:
        for start, end in sentence:
            cuts = edges[bisect_right(edges, start) : bisect_left(edges, end)]
            for first, last in pairwise(dict.fromkeys([start, *cuts, end])):
                # An odd number of edges lies before a position inside a mention.
                passed = bisect_right(edges, first)
                kind = "_".join(mentions[passed // 2].type.split()) if passed % 2 else ""
                tag = f"{'I' if passed == previous else 'B'}-{kind}" if passed % 2 else "O"
                if token := one_line(text[first:last]).strip():
                    yield f"{token}\t{tag}\n"
                    previous = passed
        if not (previous % 2 and text[end : edges[previous]].strip()):
            yield "\n"
