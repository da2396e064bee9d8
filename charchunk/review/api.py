"""What the page may ask of the server. It is private to the page, and free to change with it."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from charchunk.review import bulk, deciding, log
from charchunk.review.browsing import MOVES, PAGE_ROWS, SORT_COLUMNS, Browser, Cursor, Row
from charchunk.review.database import Database
from charchunk.review.detail import document_detail, site_detail
from charchunk.review.messages import Message
from charchunk.review.sites import STATUSES
from charchunk.review.stopping import progress

Answer = dict[str, Any]


def about(database: Database, _message: Message) -> Answer:
    with database.reading():
        return {
            **{name: database.setting(name) for name in ("title", "types", "documents")},
            "model": PurePath(database.setting("model")).name,
            "database": database.path.name,
        }


def revision(database: Database, _message: Message) -> Answer:
    with database.reading():
        return {"revision": log.revision(database)}


def view(database: Database, message: Message) -> Answer:
    """All that the page shows, after a move from a cursor or a jump to a candidate."""
    browser = _browser(database, message)
    with database.reading():
        row = browser.row_of(message.integer("candidate")) if message.has("candidate") else None
        row = row or browser.moved(message.cursor(), message.choice("move", MOVES))
        if row is None:
            # A document with no candidates can still be read, and have mentions added.
            query = "SELECT id FROM documents WHERE doc_id = ?"
            wanted = browser.filter.document
            document = database.value(query, wanted) if wanted else None
            detail = None if document is None else document_detail(database, document, None)
        else:
            detail = site_detail(database, browser.site_of(row))
        return {
            "row": row,
            "earlier": _page(browser, row["cursor"] if row else None, "<"),
            "later": _page(browser, row["cursor"], ">") if row else {"rows": [], "more": False},
            "detail": detail,
            "progress": progress(database),
        }


def rows(database: Database, message: Message) -> Answer:
    with database.reading():
        side = message.choice("side", ("<", ">"))
        return _page(_browser(database, message), message.cursor(), side)


def count(database: Database, message: Message) -> Answer:
    browser = _browser(database, message)
    with database.reading():
        return {"count": browser.count(), "absent": browser.filter.absent_symbols(database)}


def decide(database: Database, message: Message) -> Answer:
    candidate, status = message.integer("candidate"), message.choice("status", STATUSES)
    return deciding.decide(database, candidate, status, message.integer("revision"))._asdict()


def note(database: Database, message: Message) -> Answer:
    candidate, seen = message.integer("candidate"), message.integer("revision")
    return deciding.annotate(database, candidate, message.note(), seen)._asdict()


def add(database: Database, message: Message) -> Answer:
    document, start, end, seen = map(message.integer, ("document", "start", "end", "revision"))
    return deciding.add(database, document, start, end, message.text("type"), seen)._asdict()


def undo(database: Database, message: Message) -> Answer:
    return log.undo(database, message.integer("step"))._asdict()


def preview(database: Database, message: Message) -> Answer:
    return bulk.preview(database, message.bulk())


def apply(database: Database, message: Message) -> Answer:
    return bulk.apply(database, message.bulk(), message.integer("revision"))._asdict()


def _browser(database: Database, message: Message) -> Browser:
    return Browser(database, message.filter(), message.choice("order", SORT_COLUMNS))


def _page(browser: Browser, cursor: Cursor | None, side: str) -> Answer:
    found: list[Row] = browser.page(cursor, side, PAGE_ROWS + 1)
    nearest = found[-PAGE_ROWS:] if side == "<" else found[:PAGE_ROWS]
    return {"rows": nearest, "more": len(found) > PAGE_ROWS}


CALLS: dict[str, Callable[[Database, Message], Answer]] = {
    call.__name__: call
    for call in (about, revision, view, rows, count, decide, note, add, undo, preview, apply)
}
