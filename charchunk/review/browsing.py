"""Moving through the list of sites or of names.

A place in a list is a cursor: the values by which its row is sorted. It stays meaningful when the
row itself has gone, and reaching it costs the same anywhere in a list of any length.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from charchunk.errors import UsageError
from charchunk.review.database import Database
from charchunk.review.filters import Condition, Filter

Row = dict[str, Any]
Cursor = list[Any]

SORT_COLUMNS = {
    "rank": ("place", "id"),
    "text": ("document", "start", "id"),
    "name": ("place", "text", "type"),
}
MOVES = ("here", "next", "previous", "unseen")
PAGE_ROWS = 40

_MANY = 1_000
_SITES = """SELECT s.place, s.id, s.document, s.start, s.text, s.type, s.status, s.bulk,
                   s.note != '' AS noted,
                   (SELECT probability FROM candidates WHERE id = s.leader) AS probability,
                   (SELECT doc_id FROM documents WHERE id = s.document) AS doc_id
            FROM sites s"""


@dataclass(frozen=True)
class Browser:
    """One list: the sites in an `order`, or their distinct names. Use it inside a transaction."""

    database: Database
    filter: Filter
    order: str

    def page(self, cursor: Cursor | None, comparison: str, size: int = PAGE_ROWS) -> list[Row]:
        """The rows nearest to `cursor` that compare so with it, in the list's order."""
        return self._rows(self._condition(), cursor, comparison, size)

    def moved(self, cursor: Cursor | None, move: str) -> Row | None:
        """Where a move ends. Only an empty list has no such row."""
        if move == "unseen":
            # Among decided sites, such as the unsure ones, the next to look at is simply the next.
            unseen = self._condition(only_unseen=self.filter.status in ("", "unseen"))
            found = self._rows(unseen, cursor, ">", 1)
            found = found or (self._rows(unseen, cursor, "<=", 1, first=True) if cursor else [])
        elif move == "previous":
            found = self.page(cursor, "<", 1)
        else:
            found = self.page(cursor, ">", 1) if move == "next" else []
        found = found or self.page(cursor, ">=", 1) or self.page(cursor, "<", 1)
        return found[0] if found else None

    def row_of(self, candidate: int) -> Row | None:
        """A candidate's site, or its name, whether or not the filter lets it through."""
        site = "(SELECT site FROM candidates WHERE id = ?)"
        where = Condition(f"s.id = {site}", (candidate,))
        if self.order == "name":
            name = f"(SELECT text, type FROM sites WHERE id = {site})"
            where = Condition(f"(n.text, n.type) = {name}", (candidate,))
        return next(iter(self._rows(where, None, ">", 1)), None)

    def site_of(self, row: Row) -> int:
        """The site to show for a row. For a name it is the first unseen one, if there is one."""
        if self.order != "name":
            return int(row["id"])
        where = self.filter.condition().plus("s.text = ? AND s.type = ?", row["text"], row["type"])
        query = f"SELECT id FROM sites s WHERE {where.sql} ORDER BY status != 'unseen', place, id"
        found = self.database.value(f"{query} LIMIT 1", *where.values)
        return int(found or replace(self, filter=Filter()).site_of(row))

    def count(self) -> int:
        where = self.filter.condition()
        wanted = "DISTINCT text, type" if self.order == "name" else "1"
        query = f"SELECT count(*) FROM (SELECT {wanted} FROM sites s WHERE {where.sql})"
        return int(self.database.value(query, *where.values))

    @cached_property
    def _few(self) -> list[int] | None:
        """The sites that pass the filter, if they are few.

        Walking the list in order soon fills a page when many pass. When few do, it is quicker to
        find them all once, and sort them.
        """
        if self.filter == Filter():
            return None
        where = self.filter.condition()
        query = f"SELECT id FROM sites s WHERE {where.sql} LIMIT {_MANY}"
        found = [row[0] for row in self.database.run(query, *where.values)]
        return found if len(found) < _MANY else None

    def _condition(self, only_unseen: bool = False) -> Condition:
        few = self._few
        where = self.filter.condition()
        if few is not None:
            where = Condition("s.id IN (SELECT value FROM json_each(?))", (few,))
        if only_unseen:
            # The plus sign keeps SQLite from preferring the index of statuses to the few ids.
            where = where.plus("s.status = 'unseen'" if few is None else "+s.status = 'unseen'")
        if self.order != "name":
            return where
        if few is not None:
            names = f"SELECT s.text, s.type FROM sites s WHERE {where.sql}"
            return Condition(f"(n.text, n.type) IN ({names})", where.values)
        own = "sites s INDEXED BY sites_by_name WHERE s.text = n.text AND s.type = n.type"
        return Condition(f"EXISTS (SELECT 1 FROM {own} AND {where.sql})", where.values)

    def _rows(
        self,
        where: Condition,
        cursor: Cursor | None,
        comparison: str,
        size: int,
        first: bool = False,
    ) -> list[Row]:
        """With `first`, the rows at the head of the list rather than those nearest the cursor."""
        select, table = ("SELECT * FROM names n", "n") if self.order == "name" else (_SITES, "s")
        if self.order == "text" and self._few is None:
            # Left to itself, SQLite would fetch all the sites of a status and sort them.
            select += " INDEXED BY sites_by_position"
        names = SORT_COLUMNS[self.order]
        columns = [f"{table}.{name}" for name in names]
        if cursor is not None:
            if len(cursor) != len(columns):
                raise UsageError("That place belongs to another list.")
            marks = ", ".join("?" * len(cursor))
            where = where.plus(f"({', '.join(columns)}) {comparison} ({marks})", *cursor)
        elif comparison.startswith("<"):
            return []
        backwards = comparison.startswith("<") and not first
        order = ", ".join(column + " DESC" * backwards for column in columns)
        query = f"{select} WHERE {where.sql} ORDER BY {order} LIMIT ?"
        rows = self.database.records(query, *where.values, size)
        for row in rows:
            row["cursor"] = [row[name] for name in names]
        return rows[::-1] if backwards else rows
