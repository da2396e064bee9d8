"""Documents into the database and out again."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from charchunk.models.corpus import tokenize_documents
from charchunk.review.database import Database
from charchunk.text.batch import in_groups
from charchunk.text.document import Document

_SURROGATES = re.compile("[\ud800-\udfff]")
_DOCUMENTS_AT_ONCE = 200


def storable(text: str) -> str:
    """Lone surrogates, which JSON can carry and SQLite cannot, are replaced one for one."""
    return text if text.isascii() else _SURROGATES.sub("\ufffd", text)


def store_documents(
    database: Database, documents: Iterable[Document], is_pmid: Callable[[str], bool]
) -> int:
    count = 0
    for group in in_groups(documents):
        rows = [
            (
                number,
                storable(document.id),
                is_pmid(document.id),
                document.article and storable(document.article),
                json.dumps(starts),
                json.dumps(document.sentences) if document.sentences else None,
                storable(document.text),
            )
            for number, (document, starts) in enumerate(
                zip(group, _sentence_starts(group), strict=True), count
            )
        ]
        database.run_each("INSERT INTO documents VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        count += len(group)
    database.run("INSERT INTO document_states SELECT id, 0, NULL FROM documents")
    return count


def _sentence_starts(documents: list[Document]) -> Iterator[list[int]]:
    tokens = tokenize_documents(documents)
    starts = tokens.starts[tokens.sentence_bounds[:-1]]
    bounds = tokens.text.bounds
    for offset, (first, last) in zip(bounds, pairwise(starts.searchsorted(bounds)), strict=False):
        yield (starts[first:last] - offset).tolist()


def stored_documents(database: Database) -> Iterator[Document]:
    """In order. No query stays open, so the caller may write meanwhile."""
    query = "SELECT doc_id, text, article, tokens FROM documents WHERE id >= ? AND id < ?"
    for first in range(0, database.setting("documents"), _DOCUMENTS_AT_ONCE):
        rows = database.run(f"{query} ORDER BY id", first, first + _DOCUMENTS_AT_ONCE).fetchall()
        for doc_id, text, article, tokens in rows:
            sentences = tuple(tuple(map(tuple, each)) for each in json.loads(tokens or "[]"))
            yield Document(doc_id, text, article=article, sentences=sentences)
