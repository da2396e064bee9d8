"""Hard-wrapped plain text, with empty lines between documents."""

from collections.abc import Iterator
from itertools import pairwise

from charchunk.formats.readers.lines import has_identifiers
from charchunk.formats.source import Source, unwrap
from charchunk.text.document import Document

_WIDEST_WRAP = 200


def detect(source: Source) -> bool:
    """Wrapping shows as lines that stop in mid-sentence where the next word would not fit."""
    lines = [line.rstrip() for line in source.head.strip().split("\n", 1000)[:1000]]
    breaks = [(line, after.split()[0]) for line, after in pairwise(lines) if line and after]
    if not breaks or has_identifiers(source):
        return False
    width = sorted(len(line) for line, _ in breaks)[len(breaks) * 9 // 10]
    if width > _WIDEST_WRAP:
        return False
    unfinished = [(line, word) for line, word in breaks if line[-1] not in ".?!"]
    if "" in lines and any(word[0].islower() for _, word in unfinished):
        return 3 * len(unfinished) >= len(breaks)
    # A list of titles has no full stops either, but its lines are ragged and start with capitals.
    longest = max(width, len(lines[-1]))
    full = [word for line, word in unfinished if len(line) + len(word) >= max(0.8 * longest, 30)]
    if "" in lines:
        return 2 * len(full) > len(breaks)
    return 2 * len(full) > len(breaks) and 3 * sum(word.islower() for word in full) >= len(full)


def read(source: Source) -> Iterator[Document]:
    for _, lines in source.paragraphs():
        yield Document(source.identify(), unwrap(lines))
