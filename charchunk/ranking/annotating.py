"""Putting listed rows back on their documents, for the formats that hold annotations."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from math import isnan

from charchunk.ranking.candidates import DOCUMENT
from charchunk.table import Block, rows
from charchunk.text.document import Document, Mention

_COLUMNS = (DOCUMENT, "start", "end", "type", "probability")


def annotated(
    documents: Iterable[Document], find: Callable[[Iterable[Document]], Iterable[Block]]
) -> Iterator[Document]:
    """Each document with what `find` lists, by position, in place of its own mentions."""
    waiting: deque[Document] = deque()

    def remembered() -> Iterator[Document]:
        for document in documents:
            waiting.append(replace(document, mentions=(), alternatives=()))
            yield document

    blocks = find(remembered())
    found = (row for block in blocks for row in rows({name: block[name] for name in _COLUMNS}))
    done = 0
    for number, group in groupby(found, lambda row: row[0]):
        mentions = tuple(Mention(s, e, kind, None if isnan(p) else p) for _, s, e, kind, p in group)
        for _ in range(number - done):
            yield waiting.popleft()
        yield replace(waiting.popleft(), mentions=mentions)
        done = number + 1
    yield from waiting
