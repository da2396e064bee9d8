"""Documents as JSON Lines: the one format that holds all that was read."""

from collections.abc import Iterable, Iterator
from typing import Any

from charchunk.formats.writers.common import json_text
from charchunk.text.document import Document, Mention


def render(documents: Iterable[Document]) -> Iterator[str]:
    for document in documents:
        record: dict[str, Any] = {
            "id": document.id,
            "text": document.text,
            "mentions": [_mention(document, mention) for mention in document.mentions],
        }
        optional = {
            "alternatives": [_mention(document, mention) for mention in document.alternatives],
            "article": document.article,
            "sentences": document.sentences,
        }
        yield json_text(record | {key: value for key, value in optional.items() if value}) + "\n"


def _mention(document: Document, mention: Mention) -> dict[str, Any]:
    start, end = mention.start, mention.end
    record = {"start": start, "end": end, "text": document.text[start:end], "type": mention.type}
    return record if mention.probability is None else record | {"probability": mention.probability}
