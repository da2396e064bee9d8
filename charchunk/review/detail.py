"""A site in its document, as the page shows it."""

import json
from bisect import bisect_left, bisect_right
from typing import Any

from charchunk.review.database import Database
from charchunk.review.sites import Candidate, Site, sites_in

# Abstracts and most articles are shown whole; of a book, this much on each side of the site.
_REACH = 50_000
_SENTENCE_REACH = 300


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
    sites = sites_in(database, [document])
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
        "others": [
            {**_span(each.leader), "status": each.leader.status}
            for each in sites
            if each is not site and first <= each.leader.start and each.leader.end <= last
        ],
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
