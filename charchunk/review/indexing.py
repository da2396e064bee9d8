"""Keeping the tables of sites, names and tallies true to the candidates and decisions."""

from bisect import bisect_right
from collections import Counter
from typing import NamedTuple

from charchunk.review.database import Database
from charchunk.review.sites import ADDED_SCORE, Site, Stretch, arrange, candidates_in, search_key

ADDED_BAND = -1


class _Row(NamedTuple):
    """A row of the table `sites`."""

    place: float
    id: int
    document: int
    start: int
    leader: int
    text: str
    type: str
    status: str
    bulk: int
    note: str
    keys: str

    @classmethod
    def of(cls, site: Site) -> "_Row":
        leader, note = site.leader, site.note
        keys = dict.fromkeys([*(member.key for member in site.members), search_key(note)])
        position = (-site.score, site.id, leader.document, site.members[0].start, leader.id)
        return cls(
            *position, leader.text, leader.type, leader.status, leader.bulk, note, " ".join(keys)
        )


class Indexer:
    """Serves one step: `refresh` each stretch that it changes, then `finish`."""

    def __init__(self, database: Database, step: int) -> None:
        self._database, self._step = database, step
        self._names: set[tuple[str, str]] = set()
        self._tallies: Counter[tuple[int, str, int]] = Counter()

    def refresh(self, stretches: list[Stretch]) -> None:
        database = self._database
        candidates = candidates_in(database, stretches)
        sites = arrange(candidates)
        site_of = {member.id: site.id for site in sites for member in site.members}
        database.run_each(
            "UPDATE candidates SET site = ? WHERE id = ?",
            [(site_of.get(c.id), c.id) for c in candidates if site_of.get(c.id) != c.site],
        )
        query = "SELECT * FROM sites WHERE document = ? AND start >= ? AND start < ?"
        old = {_Row._make(row) for each in stretches for row in database.run(query, *each)}
        new = set(map(_Row.of, sites))
        self._replace(sorted(old - new), sorted(new - old))
        database.run_each(
            """REPLACE INTO document_states
               SELECT ?1, ?2, min(status IN ('accepted', 'rejected'))
               FROM sites WHERE document = ?1""",
            [(document, self._step) for document in {each.document for each in stretches}],
        )

    def _replace(self, old: list[_Row], new: list[_Row]) -> None:
        database = self._database
        database.run_each("DELETE FROM sites WHERE place = ? AND id = ?", [row[:2] for row in old])
        database.run_each(f"INSERT INTO sites VALUES ({', '.join('?' * len(_Row._fields))})", new)
        for change, rows in ((-1, old), (1, new)):
            for row in rows:
                score = -row.place
                band = bisect_right(database.bands, score) - 1
                key = (ADDED_BAND if score == ADDED_SCORE else band, row.status, row.bulk)
                self._tallies[key] += change
                self._names.add((row.text, row.type))

    def finish(self) -> None:
        database, names = self._database, sorted(self._names)
        database.run_each("DELETE FROM names WHERE text = ? AND type = ?", names)
        database.run_each(
            """INSERT INTO names
               SELECT text, type, min(place), sum(status = 'unseen'), sum(status = 'accepted'),
                      sum(status = 'rejected'), sum(status = 'unsure')
               FROM sites WHERE text = ? AND type = ? GROUP BY text, type""",
            names,
        )
        database.run_each(
            """INSERT INTO tallies VALUES (?, ?, ?, ?)
               ON CONFLICT (band, status, bulk) DO UPDATE SET sites = sites + excluded.sites""",
            [(*key, change) for key, change in self._tallies.items()],
        )
