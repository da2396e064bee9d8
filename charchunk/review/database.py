"""The review database: opening it safely, transactions, and its failures in plain words."""

import json
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from charchunk.errors import CharchunkError, InputError
from charchunk.files import PathLike
from charchunk.ranking.calibration import Calibration

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"chRV")

_SQLITE_HEADER = b"SQLite format 3\0"
_FOREIGN = "this is not a charchunk review database; it was left untouched"
_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full; free some space and try again",
    sqlite3.SQLITE_IOERR: "the disk failed to read or write, and may be full",
    sqlite3.SQLITE_BUSY: "another program is writing to it; try again when that has finished",
    sqlite3.SQLITE_READONLY: "it or its folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "it cannot be opened; check that its folder exists and is writable",
    sqlite3.SQLITE_CORRUPT: "the database is damaged; restore it from a copy",
    sqlite3.SQLITE_NOTADB: _FOREIGN,
}


class StoreError(InputError):
    """The database could not be read or written. The transaction changed nothing."""


class Conflict(CharchunkError):
    """A step was based on a state that has since changed, and was not taken."""


def is_sqlite(path: PathLike) -> bool:
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as stream:
        return stream.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER


class Database:
    """One connection, which threads may share. Query it inside `reading` or `writing`."""

    def __init__(self, path: PathLike, *, create: bool = False) -> None:
        self.path = Path(path)
        self._lock = threading.RLock()
        if not create and not self.path.exists():
            raise StoreError(str(path), "no such review database")
        if self.path.exists() and not self.path.is_file():
            raise StoreError(str(path), _FOREIGN)
        with self._explained():
            # As an absolute path, even ":memory:" is a file.
            self._connection = sqlite3.connect(
                self.path.absolute(), isolation_level=None, check_same_thread=False
            )
            try:
                self._identity = self.path.stat()
                self._prepare(create)
            except BaseException:
                self.close()
                raise

    def _prepare(self, create: bool) -> None:
        owner, version = self.value("PRAGMA application_id"), self.value("PRAGMA user_version")
        if owner != APPLICATION_ID and not (create and self.is_blank and not owner):
            raise StoreError(str(self.path), _FOREIGN)
        if owner and version != FORMAT_VERSION:
            cause = f"it has format {version}, and this charchunk reads format {FORMAT_VERSION}"
            raise StoreError(str(self.path), f"{cause}; upgrade charchunk")
        # With a write-ahead log an export does not hold up decisions. Folding the log in at
        # every commit keeps the main file whole, for whoever copies only that.
        for pragma in (
            "journal_mode = WAL",
            "wal_autocheckpoint = 1",
            "journal_size_limit = 4000000",
            "synchronous = FULL",
            "fullfsync = ON",
            "cache_size = -100000",
        ):
            self.run(f"PRAGMA {pragma}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_failure: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    @property
    def is_blank(self) -> bool:
        return not self.value("SELECT count(*) FROM sqlite_master")

    def create_tables(self) -> None:
        # `executescript` would commit, and an interrupted start must leave nothing behind.
        statement = ""
        for line in Path(__file__).with_name("schema.sql").read_text("utf-8").splitlines(True):
            statement += line
            if sqlite3.complete_statement(statement):
                self.run(statement)
                statement = ""
        self.run(f"PRAGMA application_id = {APPLICATION_ID}")
        self.run(f"PRAGMA user_version = {FORMAT_VERSION}")

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Every query inside sees the same state."""
        with self._transaction("BEGIN"):
            yield

    @contextmanager
    def writing(self) -> Iterator[None]:
        """When the block has ended without an exception, all of it is on the disk."""
        # SQLite would go on writing to a deleted file without complaint.
        if not (self.path.exists() and os.path.samestat(self.path.stat(), self._identity)):
            cause = "it was moved, replaced or deleted while in use; start the review again"
            raise StoreError(str(self.path), cause)
        with self._transaction("BEGIN IMMEDIATE"):
            yield

    @contextmanager
    def _transaction(self, beginning: str) -> Iterator[None]:
        with self._lock, self._explained():
            self.run(beginning)
            try:
                yield
                self._connection.commit()
            finally:
                self._connection.rollback()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            raise StoreError(str(self.path), _CAUSES.get(primary_code, str(error))) from error

    def trim_log(self) -> None:
        """After a long write. Otherwise the next decision would wait while the file is cut."""
        with self._lock, self._explained():
            self.run("PRAGMA wal_checkpoint(TRUNCATE)")

    def run(self, sql: str, *values: Any) -> sqlite3.Cursor:
        """A list among the values arrives as JSON, for `json_each`."""
        bound = [json.dumps(value) if isinstance(value, list) else value for value in values]
        return self._connection.execute(sql, bound)

    def run_each(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        self._connection.executemany(sql, rows)

    def value(self, sql: str, *values: Any) -> Any:
        """The first column of the first row, or None."""
        row = self.run(sql, *values).fetchone()
        return row[0] if row else None

    def records(self, sql: str, *values: Any) -> list[dict[str, Any]]:
        cursor = self.run(sql, *values)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor]

    def setting(self, name: str) -> Any:
        return json.loads(self.value("SELECT value FROM settings WHERE name = ?", name))

    def set(self, **settings: Any) -> None:
        rows = [(name, json.dumps(value)) for name, value in settings.items()]
        self.run_each("REPLACE INTO settings VALUES (?, ?)", rows)

    @cached_property
    def calibration(self) -> Calibration | None:
        stored = self.setting("calibration")
        return Calibration(np.array(stored["scores"]), stored["source"]) if stored else None

    @cached_property
    def bands(self) -> list[float]:
        """The lowest probability of each band by which sites are tallied, ascending from zero."""
        return list(self.setting("bands"))
