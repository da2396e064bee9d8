"""The append-only log of steps, and undoing them."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any, NamedTuple

from charchunk.review.database import Conflict, Database
from charchunk.review.indexing import Indexer
from charchunk.review.sites import UNSEEN, Candidate, Stretch, in_runs, stretches_around

# For a query of `steps s`: those that the curator took and has not undone.
STANDING = "kind NOT IN ('undo', 'list') AND NOT EXISTS (SELECT 1 FROM steps WHERE undoes = s.id)"


class Change(NamedTuple):
    candidate: Candidate
    status: str
    bulk: int
    note: str

    @property
    def matters(self) -> bool:
        return self[1:] != (self.candidate.status, self.candidate.bulk, self.candidate.note)


def revision(database: Database) -> int:
    return int(database.value("SELECT ifnull(max(id), 0) FROM steps"))


class Step:
    """One entry of the log in the making, inside `Database.writing`. It ends with `finish`."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.id = revision(database) + 1
        self._next_decision = database.value("SELECT ifnull(max(id), 0) + 1 FROM decisions")
        self._indexer = Indexer(database, self.id)

    def record(self, changes: Iterable[Change]) -> None:
        real = [change for change in changes if change.matters]
        self.append([(each.candidate.id, each.candidate.decision, *each[1:]) for each in real])
        changed = (change.candidate for change in real)
        self.refresh(
            stretches_around(self._database, ((c.document, c.start, c.end) for c in changed))
        )

    def append(self, decisions: list[tuple[Any, ...]]) -> None:
        """Each is a candidate, its previous decision, and its new status, bulk mark and note."""
        numbered = list(enumerate(decisions, self._next_decision))
        self._next_decision += len(decisions)
        self._database.run_each(
            "INSERT INTO decisions VALUES (?, ?, ?, ?, ?, ?, ?)",
            [(number, self.id, *decision) for number, decision in numbered],
        )
        self._database.run_each(
            "UPDATE candidates SET decision = ? WHERE id = ?",
            [(number, decision[0]) for number, decision in numbered],
        )

    def refresh(self, stretches: list[Stretch]) -> None:
        for run in in_runs(stretches):
            self._indexer.refresh(run)

    def finish(self, kind: str, label: str, undoes: int | None = None) -> None:
        self._indexer.finish()
        self._database.run(
            """INSERT INTO steps
               SELECT ?, ?, ?, ?, ?, total(sites), total(sites * (status = 'accepted')),
                      total(sites * bulk)
               FROM tallies WHERE status != 'unseen'""",
            self.id,
            datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
            kind,
            label,
            undoes,
        )


def last_step(database: Database) -> dict[str, Any] | None:
    """The step that `undo` would take back."""
    query = f"SELECT id, kind, label FROM steps s WHERE {STANDING} ORDER BY id DESC LIMIT 1"
    return next(iter(database.records(query)), None)


class Outcome(NamedTuple):
    """What a step did, and a candidate that it touched, if it is worth showing."""

    revision: int
    label: str
    candidate: int | None = None


def undo(database: Database, expected: int) -> Outcome:
    """Take back the last standing step, provided that it is the `expected` one."""
    with database.writing():
        last = last_step(database)
        if last is None or last["id"] != expected:
            raise Conflict("Another tab has taken a step since, so nothing was undone.")
        rows = database.run(
            """SELECT document, start, end, c.id, c.decision,
                      ifnull(p.status, ?), ifnull(p.bulk, 0), ifnull(p.note, '')
               FROM decisions d JOIN candidates c ON c.id = d.candidate
               LEFT JOIN decisions p ON p.id = d.previous WHERE d.step = ? ORDER BY d.id""",
            UNSEEN,
            expected,
        ).fetchall()
        step = Step(database)
        step.append([row[3:] for row in rows])
        step.refresh(stretches_around(database, (row[:3] for row in rows)))
        label = f"Undone: {last['label']}"
        step.finish("undo", label, undoes=expected)
        return Outcome(step.id, label, rows[0][3] if rows and last["kind"] != "bulk" else None)
