"""Sites: the groups of overlapping candidates on each of which a curator decides once.

They follow from the candidates and their latest decisions alone:

1. An accepted span leads a site, which holds every candidate that overlaps it.
2. The other candidates are grouped as in `nbest --group site`, the rejected ones apart from the
   rest. A span marked unsure leads its group.

So when a short span is accepted, what does not overlap it forms a site of its own.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from charchunk.ranking.candidates import DOCUMENT
from charchunk.ranking.grouping import site_leaders
from charchunk.review.database import Database
from charchunk.text.folding import fold_text

UNSEEN, ACCEPTED, REJECTED, UNSURE = STATUSES = ("unseen", "accepted", "rejected", "unsure")

# Stands for the probability of a site with only an added mention, which heads the list.
ADDED_SCORE = 2.0

Item = TypeVar("Item")

_LEADING = {ACCEPTED: 4.0, UNSURE: 3.0}
_PUNCTUATION = re.compile(r"[\W_]+")
_DOCUMENTS_AT_ONCE = 200


class Stretch(NamedTuple):
    """Part of a document, by default all of it, across whose ends no candidate lies.

    Its sites depend on nothing outside it, so a step in a book costs no more than in an abstract.
    """

    document: int
    start: int = 0
    end: int = 1 << 62


class Candidate(NamedTuple):
    id: int
    document: int
    start: int
    end: int
    type: str
    probability: float | None
    text: str
    key: str
    site: int | None
    decision: int | None
    status: str
    bulk: int
    note: str

    def overlaps(self, other: "Candidate") -> bool:
        return self.start < other.end and other.start < self.end


class Site(NamedTuple):
    """`members` include the leader. They are most probable first, and added mentions last."""

    leader: Candidate
    members: list[Candidate]

    @property
    def id(self) -> int:
        return self.members[0].id

    @property
    def score(self) -> float:
        best = self.members[0].probability
        return ADDED_SCORE if best is None else best

    @property
    def note(self) -> str:
        return joined_notes([member.note for member in self.members])


def joined_notes(notes: Sequence[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, notes)))


@lru_cache(1 << 16)
def search_key(text: str) -> str:
    """The same for `TNF-α`, `TNF alpha` and `tnfalpha`."""
    return _PUNCTUATION.sub("", (text if text.isascii() else fold_text(text)).casefold())


def in_runs(items: Sequence[Item]) -> Iterator[list[Item]]:
    """Few enough documents or stretches at a time for their candidates to be held in memory."""
    for first in range(0, len(items), _DOCUMENTS_AT_ONCE):
        yield list(items[first : first + _DOCUMENTS_AT_ONCE])


def stretches_around(database: Database, spans: Iterable[tuple[int, int, int]]) -> list[Stretch]:
    """The least stretches that hold some candidates, each given as (document, start, end)."""
    query = """SELECT document, min(start), max(end) FROM candidates
               WHERE document = ?1 AND start < ?3 AND end > ?2"""
    stretches: list[Stretch] = []
    for span in sorted(spans):
        if stretches and span[:2] < (stretches[-1].document, stretches[-1].end):
            continue
        while (wider := database.run(query, *span).fetchone()) != span:
            span = wider
        stretches.append(Stretch(*span))
    return stretches


def candidates_in(database: Database, stretches: Iterable[Stretch]) -> list[Candidate]:
    """By position."""
    query = """SELECT c.id, document, start, end, type, probability, text, key, site, decision,
                      ifnull(status, 'unseen'), ifnull(bulk, 0), ifnull(note, '')
               FROM candidates c LEFT JOIN decisions d ON d.id = decision
               WHERE document = ? AND start >= ? AND start < ? ORDER BY start, end, type"""
    return [Candidate._make(row) for each in stretches for row in database.run(query, *each)]


def sites_in(database: Database, stretches: Iterable[Stretch]) -> list[Site]:
    return arrange(candidates_in(database, stretches))


def sites_around(database: Database, candidate: int) -> list[Site]:
    """A candidate's site, and every other that a decision on it could change."""
    span = database.run("SELECT document, start, end FROM candidates WHERE id = ?", candidate)
    return sites_in(database, stretches_around(database, span))


def arrange(candidates: Sequence[Candidate]) -> list[Site]:
    """The sites of some stretches' candidates, by the position of their leaders."""
    live = [each for each in candidates if each.probability is not None or each.status != UNSEEN]
    if not live:
        return []
    documents, starts, ends = np.array([(c.document, c.start, c.end) for c in live]).T
    accepted, rejected = np.array([(c.status == ACCEPTED, c.status == REJECTED) for c in live]).T
    priorities = np.array([_LEADING.get(each.status, each.probability or 0.0) for each in live])
    block = {"start": starts, "end": ends, "probability": priorities}
    settled = accepted[site_leaders({**block, DOCUMENT: documents})]
    # Candidates of the three kinds must not meet, so each kind counts as a document of its own.
    kinds = np.where(settled, 2, rejected)
    leaders = site_leaders({**block, DOCUMENT: documents * 3 + kinds})
    groups: dict[int, list[Candidate]] = {}
    for candidate, leader in zip(live, leaders.tolist(), strict=True):
        groups.setdefault(leader, []).append(candidate)
    return [
        Site(live[leader], sorted(members, key=lambda member: -(member.probability or -1.0)))
        for leader, members in sorted(groups.items())
    ]
