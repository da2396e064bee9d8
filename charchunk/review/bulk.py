"""Steps on many sites at once. They touch only unseen sites, and are undone as one."""

from dataclasses import dataclass, replace
from typing import Any

from charchunk.errors import UsageError, counted
from charchunk.review.database import Conflict, Database
from charchunk.review.deciding import VERBS, quoted, site_changes
from charchunk.review.filters import Filter
from charchunk.review.log import Change, Outcome, Step, revision
from charchunk.review.sites import (
    ACCEPTED,
    UNSEEN,
    Site,
    in_runs,
    joined_notes,
    search_key,
    sites_in,
    stretches_around,
)

_EXAMPLES = 6
_CONTEXT = 40


@dataclass(frozen=True)
class Bulk:
    """The sites `within` a filter that show `name`, or that have a probability `above` or at one.

    A name is often part of a longer one, as `IL-1` is of `IL-1 receptor`. So sites where it is
    only another boundary are left alone, unless `boundaries` asks to accept it there too.
    """

    status: str
    within: Filter
    name: tuple[str, str] | None = None
    above: float | None = None
    boundaries: bool = False
    note: str = ""

    def __post_init__(self) -> None:
        if self.status == UNSEEN or (self.name is None) == (self.above is None):
            raise UsageError("A bulk step needs a decision, and either a name or a probability.")


def preview(database: Database, bulk: Bulk) -> dict[str, Any]:
    with database.reading():
        others = _at_other_boundaries(database, bulk)
        targets = _leading(database, bulk) + (others if _takes_boundaries(bulk) else [])
        # The last are the least probable, where a mistake is likeliest.
        examples = [_example(database, candidate) for _, candidate in targets[-_EXAMPLES:]]
        return {
            "revision": revision(database),
            "sites": len(targets),
            "documents": len({document for document, _ in targets}),
            "boundaries": len(others),
            "examples": examples,
        }


def apply(database: Database, bulk: Bulk, previewed: int) -> Outcome:
    with database.writing():
        if revision(database) != previewed:
            raise Conflict("The review was changed elsewhere after the preview. Check it again.")
        targets = _leading(database, bulk)
        if _takes_boundaries(bulk):
            targets += _at_other_boundaries(database, bulk)
        if not targets:
            raise UsageError("No unseen site matches.")
        chosen = {candidate for _, candidate in targets}
        step = Step(database)
        query = """SELECT document, start, end FROM candidates
                   WHERE id IN (SELECT value FROM json_each(?))"""
        for run in in_runs(stretches_around(database, database.run(query, sorted(chosen)))):
            sites = sites_in(database, run)
            step.record(change for site in sites for change in _changes(site, chosen, bulk))
        scope = f"of {quoted(bulk.name[0])}" if bulk.name else f"at or above {bulk.above:g}"
        label = f"{VERBS[bulk.status]} {counted(len(targets), 'site')} {scope} in bulk"
        step.finish("bulk", label)
        return Outcome(step.id, label)


def _changes(site: Site, chosen: set[int], bulk: Bulk) -> list[Change]:
    members = [member for member in site.members if member.id in chosen]
    if not members:
        return []
    first, *rest = site_changes(
        site, members[0], bulk.status, 1, joined_notes([site.note, bulk.note])
    )
    further = [Change(member, bulk.status, 1, bulk.note) for member in members[1:]]
    return [first, *further, *(change for change in rest if change.candidate.id not in chosen)]


def _takes_boundaries(bulk: Bulk) -> bool:
    return bulk.boundaries and bulk.status == ACCEPTED


def _leading(database: Database, bulk: Bulk) -> list[tuple[int, int]]:
    """The document and leader of each site that matches, most probable first."""
    where = bulk.within.condition().plus("s.status = 'unseen'")
    if bulk.name is not None:
        where = where.plus("s.text = ? AND s.type = ?", *bulk.name)
    else:
        where = where.plus("s.place <= -?", bulk.above)
    query = f"SELECT document, leader FROM sites s WHERE {where.sql} ORDER BY place, id"
    return database.run(query, *where.values).fetchall()


def _at_other_boundaries(database: Database, bulk: Bulk) -> list[tuple[int, int]]:
    """Occurrences of the name that do not lead their unseen sites, and overlap no earlier one."""
    if bulk.name is None:
        return []
    where = replace(bulk.within, name=None).condition()
    rows = database.run(
        f"""SELECT c.document, c.id, c.start, c.end
            FROM candidates c CROSS JOIN sites s ON s.id = c.site
            WHERE c.key = ?1 AND c.text = ?2 AND c.type = ?3 AND s.status = 'unseen'
              AND NOT EXISTS (
                SELECT 1 FROM candidates o CROSS JOIN sites t ON t.id = o.site AND t.leader = o.id
                WHERE o.document = c.document AND o.text = c.text AND o.type = c.type
                  AND o.start > c.start - (c.end - c.start) AND o.start < c.end)
              AND {where.sql}
            ORDER BY c.document, c.start""",
        search_key(bulk.name[0]),
        *bulk.name,
        *where.values,
    )
    found, reach = [], (-1, 0)
    for document, candidate, start, end in rows:
        if (document, start) >= reach:
            found.append((document, candidate))
            reach = (document, end)
    return found


def _example(database: Database, candidate: int) -> dict[str, Any]:
    text, start, end, probability = database.run(
        """SELECT d.text, start, end, probability
           FROM candidates c JOIN documents d ON d.id = document WHERE c.id = ?""",
        candidate,
    ).fetchone()
    return {
        "before": text[:start] if start <= _CONTEXT else f"…{text[start - _CONTEXT : start]}",
        "text": text[start:end],
        "after": text[end : end + 2 * _CONTEXT],
        "probability": probability,
    }
