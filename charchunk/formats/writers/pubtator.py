"""PubTator. A mention's sixth column, the concept id, is "-". A seventh is its probability."""

import re
from collections.abc import Iterable, Iterator

from charchunk.formats.writers.common import one_line, probability_text
from charchunk.text.document import Document

_SENTENCE_GAP = re.compile(r"(?<=\S[\w\])][.?!]) (?=\S)")


def render(documents: Iterable[Document]) -> Iterator[str]:
    for document in documents:
        name, text = one_line(document.id).replace("|", "_"), one_line(document.text)
        gap = _title_end(document, text)
        yield f"{name}|t|{text[:gap]}\n{name}|a|{text[gap + 1 :]}\n"
        for mention in document.mentions:
            start, end = mention.start, mention.end
            cells = [name, str(start), str(end), text[start:end], one_line(mention.type), "-"]
            if mention.probability is not None:
                cells.append(probability_text(mention.probability))
            yield "\t".join(cells) + "\n"
        yield "\n"


def _title_end(document: Document, text: str) -> int:
    """The first sentence stands as the title, unless a mention runs on from it."""
    gap = _SENTENCE_GAP.search(text)
    end = gap.start() if gap else len(text)
    for mention in sorted(document.mentions):
        if mention.start <= end < mention.end:
            gap = _SENTENCE_GAP.search(text, mention.end)
            end = gap.start() if gap else len(text)
    return end
