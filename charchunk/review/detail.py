"""A site in its document, as the page shows it."""

import json
from bisect import bisect_left, bisect_right
from typing import Any

from charchunk.review.database import Database
from charchunk.review.sites import Candidate, Site, sites_around

# Abstracts and most articles are shown whole; of a book, this much on each side of the site.
_REACH = 50_000
_SENTENCE_REACH = 300
# At a high recall nearly every word is a candidate, and marking them all would say nothing.
_LEAST_SHOWN = 0.01


def site_detail(database: Database, site: int) -> dict[str, Any]:
    document = database.value("SELECT document FROM sites WHERE id = ?", site)
    return document_detail(database, document, site)


def document_detail(database: Database, document: int, current: int | None) -> dict[str, Any]:
    """Offsets are the document's own; `text` begins at `offset`."""
    (detail,) = database.records(
        """SELECT id, doc_id, is_pmid, text, sentences, revision
           FROM documents JOIN document_states ON document = id WHERE id = ?""",
        document,
    )
    text, sentences = detail["text"], json.loads(detail.pop("sentences"))
    sites = [] if current is None else sites_around(database, current)
    site = next((each for each in sites if each.id == current), None)
    start = min(each.start for each in site.members) if site else 0
    end = max(each.end for each in site.members) if site else 0
    first, last = max(start - _REACH, 0), min(end + _REACH, len(text))
    edges = [0, *sentences, len(text)]
    sentence = (
        max(edges[bisect_right(edges, start) - 1], start - _SENTENCE_REACH),
        min(edges[bisect_left(edges, end)], end + _SENTENCE_REACH),
    )
    return {
        **detail,
        "text": text[first:last],
        "offset": first,
        "length": len(text),
        "sentence": sentence,
        "site": site and _described(site),
        "others": database.records(
            """SELECT c.id, c.start, c.end, status
               FROM sites s INDEXED BY sites_by_position JOIN candidates c ON c.id = leader
               WHERE s.document = ? AND s.start BETWEEN ? AND ? AND s.id IS NOT ?
                 AND status != 'rejected' AND (status != 'unseen' OR place <= ?)""",
            *(document, first, last, current, -_LEAST_SHOWN),
        ),
    }


def _described(site: Site) -> dict[str, Any]:
    return {
        "id": site.id,
        "leader": site.leader.id,
        "status": site.leader.status,
        "bulk": site.leader.bulk,
        "note": site.note,
        "members": [_span(member) for member in site.members],
    }


def _span(candidate: Candidate) -> dict[str, Any]:
    fields = ("id", "start", "end", "text", "type", "probability")
    return {name: getattr(candidate, name) for name in fields}
