"""Steps on one site: a decision, a note, or an added mention.

Each names the revision of the document that the curator was looking at, and is refused if the
document has changed since.
"""

from charchunk.errors import UsageError
from charchunk.review.database import Conflict, Database
from charchunk.review.log import Change, Outcome, Step, revision
from charchunk.review.sites import (
    ACCEPTED,
    REJECTED,
    UNSEEN,
    UNSURE,
    Candidate,
    Site,
    arrange,
    candidates_in,
    joined_notes,
    search_key,
    sites_around,
    stretches_around,
)

VERBS = {ACCEPTED: "Accepted", REJECTED: "Rejected", UNSURE: "Unsure of", UNSEEN: "Cleared"}

_LONGEST_QUOTE = 60


def quoted(text: str) -> str:
    return f"“{text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + '…'}”"


def site_changes(site: Site, chosen: Candidate, status: str, bulk: int, note: str) -> list[Change]:
    """A rejection is of every candidate at the site; any other decision is of `chosen` alone."""
    rest = (
        Change(chosen, REJECTED, bulk, "") if status == REJECTED else Change(chosen, UNSEEN, 0, "")
    )
    if status == UNSEEN and chosen.probability is None:
        chosen = site.members[0]  # an added mention is withdrawn, and would take the note with it
    others = [rest._replace(candidate=each) for each in site.members if each.id != chosen.id]
    return [Change(chosen, status, bulk, note), *others]


def decide(database: Database, candidate: int, status: str, seen: int) -> Outcome:
    with database.writing():
        sites, site, chosen = _locate(database, candidate, seen)
        changes = site_changes(site, chosen, status, 0, site.note)
        if status == UNSURE and _accepted_over(chosen, sites, site):
            raise UsageError("That boundary overlaps another accepted mention; clear that first.")
        label = f"{VERBS[status]} {quoted(chosen.text)}"
        if status == ACCEPTED:
            changes, label = _displacing(_accepted_over(chosen, sites, site), changes, label)
        return _take(database, status, label, changes)


def annotate(database: Database, candidate: int, note: str, seen: int) -> Outcome:
    with database.writing():
        _, site, _ = _locate(database, candidate, seen)
        leader = site.leader
        others = [each for each in site.members if each.id != leader.id]
        changes = [Change(leader, leader.status, leader.bulk, note)]
        changes += [Change(each, each.status, each.bulk, "") for each in others]
        return _take(database, "note", f"Note on {quoted(leader.text)}", changes)


def add(database: Database, document: int, start: int, end: int, type: str, seen: int) -> Outcome:
    """Accept any span of a document. If it is a candidate already, it keeps its probability."""
    with database.writing():
        _check_revision(database, document, seen)
        text = database.value("SELECT text FROM documents WHERE id = ?", document)
        if not 0 <= start < end <= len(text) or not text[start:end].strip():
            raise UsageError("Select some of the document's text to add it.")
        if type not in database.setting("types"):
            raise UsageError(f"This review has no type {type!r}.")
        span = text[start:end]
        start, end = start + len(span) - len(span.lstrip()), start + len(span.rstrip())
        database.run(
            """INSERT OR IGNORE INTO candidates (document, start, end, type, text, key)
               VALUES (?, ?, ?, ?, ?, ?)""",
            *(document, start, end, type, text[start:end], search_key(text[start:end])),
        )
        candidates = candidates_in(database, stretches_around(database, [(document, start, end)]))
        chosen = next(c for c in candidates if (c.start, c.end, c.type) == (start, end, type))
        note = "" if chosen.site is None else chosen.note
        changes, label = _displacing(
            _accepted_over(chosen, arrange(candidates), None),
            [Change(chosen, ACCEPTED, 0, note)],
            f"Added {quoted(chosen.text)}",
        )
        return _take(database, "add", label, changes)


def _check_revision(database: Database, document: int | None, seen: int) -> None:
    latest = database.value("SELECT revision FROM document_states WHERE document = ?", document)
    if latest is None:
        raise UsageError("This review has no such document or candidate.")
    if latest != seen:
        label = database.value("SELECT label FROM steps WHERE id = ?", latest)
        raise Conflict(f"This document was changed elsewhere ({label}). Check it and try again.")


def _locate(database: Database, candidate: int, seen: int) -> tuple[list[Site], Site, Candidate]:
    """The sites around a candidate, its own site, and itself."""
    document = database.value("SELECT document FROM candidates WHERE id = ?", candidate)
    _check_revision(database, document, seen)
    sites = sites_around(database, candidate)
    for site in sites:
        for member in site.members:
            if member.id == candidate:
                return sites, site, member
    raise UsageError("That added mention has been withdrawn.")


def _accepted_over(chosen: Candidate, sites: list[Site], own: Site | None) -> list[Candidate]:
    leaders = [site.leader for site in sites if site is not own and site.leader.id != chosen.id]
    return [each for each in leaders if each.status == ACCEPTED and each.overlaps(chosen)]


def _displacing(
    displaced: list[Candidate], changes: list[Change], label: str
) -> tuple[list[Change], str]:
    """Accepted mentions never overlap: the new one replaces the old, and inherits their notes."""
    if not displaced:
        return changes, label
    first, *rest = changes
    note = joined_notes([first.note, *(each.note for each in displaced)])
    cleared = [Change(each, UNSEEN, 0, "") for each in displaced]
    names = " and ".join(quoted(each.text) for each in displaced[:3])
    more = " and more" if len(displaced) > 3 else ""
    return [first._replace(note=note), *rest, *cleared], f"{label} in place of {names}{more}"


def _take(database: Database, kind: str, label: str, changes: list[Change]) -> Outcome:
    if not any(change.matters for change in changes):
        return Outcome(revision(database), "No change", changes[0].candidate.id)
    step = Step(database)
    step.record(changes)
    step.finish(kind, label)
    return Outcome(step.id, label, changes[0].candidate.id)
