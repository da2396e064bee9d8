"""Which sites the curator wants to see."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from charchunk.review.database import Database
from charchunk.review.sites import search_key

_SYMBOL_BREAKS = re.compile(r"[,;\t\r\n]+")


class Condition(NamedTuple):
    """SQL on `sites s`, and the values for its placeholders. Users' text is only ever a value."""

    sql: str
    values: tuple[Any, ...] = ()

    def plus(self, sql: str, *values: Any) -> "Condition":
        return Condition(f"{self.sql} AND {sql}", (*self.values, *values))


@dataclass(frozen=True)
class Filter:
    """`status` may also be "bulk", "added" or "noted". `name` is a text and a type."""

    status: str = ""
    search: str = ""
    in_documents: bool = False
    document: str = ""
    lowest: float | None = None
    highest: float | None = None
    symbols: str = ""
    name: tuple[str, str] | None = None

    def condition(self) -> Condition:
        where = self._on_status()
        if self.search.strip():
            where = self._searching(where)
        if self.document:
            where = where.plus(
                "s.document IN (SELECT id FROM documents WHERE doc_id = ?)", self.document
            )
        if self.lowest is not None:
            where = where.plus("s.place <= ?", -self.lowest)
        if self.highest is not None:
            where = where.plus("s.place >= ?", -self.highest)
        if self.symbols.strip():
            where = where.plus(
                """s.id IN (SELECT site FROM candidates
                            WHERE key IN (SELECT value FROM json_each(?)))""",
                [search_key(symbol) for symbol in self._listed_symbols()],
            )
        if self.name is not None:
            where = where.plus("s.text = ? AND s.type = ?", *self.name)
        return where

    def _on_status(self) -> Condition:
        special = {
            "": "1",
            "bulk": "s.bulk",
            "noted": "s.note != ''",
            "added": """s.status IN ('accepted', 'rejected', 'unsure')
                AND (SELECT probability FROM candidates WHERE id = s.leader) IS NULL""",
        }
        if self.status in special:
            return Condition(special[self.status])
        return Condition("s.status = ?", (self.status,))

    def _searching(self, where: Condition) -> Condition:
        words = self.search.strip()
        if self.in_documents:
            found = "SELECT id FROM documents WHERE instr(lower(text), lower(?))"
            return where.plus(f"s.document IN ({found})", words)
        if key := search_key(words):
            return where.plus("instr(s.keys, ?)", key)
        return where.plus("instr(s.text, ?)", words)

    def _listed_symbols(self) -> list[str]:
        """Spaces part symbols only in a list that has no other separator."""
        entries = _SYMBOL_BREAKS.split(self.symbols.strip())
        symbols = entries[0].split() if len(entries) == 1 else map(str.strip, entries)
        return list(dict.fromkeys(filter(search_key, symbols)))

    def absent_symbols(self, database: Database) -> list[str]:
        query = "SELECT 1 FROM candidates WHERE key = ? AND site IS NOT NULL"
        return [s for s in self._listed_symbols() if not database.value(query, search_key(s))]
