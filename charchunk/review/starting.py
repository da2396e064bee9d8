"""Starting a review, or resuming one. Nothing here overwrites a decision."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from charchunk.errors import CharchunkError, InputError, counted, warn
from charchunk.model_file import DEFAULT_MODEL, Parts, read_parts, shipped_names
from charchunk.progress import Progress, silent
from charchunk.ranking.candidates import DOCUMENT
from charchunk.ranking.listing import Listing
from charchunk.ranking.request import Request
from charchunk.review.database import Database
from charchunk.review.documents import storable, store_documents, stored_documents
from charchunk.review.log import Step
from charchunk.review.sites import Stretch, search_key
from charchunk.review.stopping import bands_of
from charchunk.table import Block, rows
from charchunk.text.document import Document
from charchunk.version import __version__

_COLUMNS = (DOCUMENT, "start", "end", "type", "probability", "text")


@dataclass(frozen=True)
class Wanted:
    """What is left as None stays as the review has it, or in a new review takes its default."""

    model: str | None = None
    recall: float | None = None
    min_prob: float | None = None
    jobs: int | None = None

    @property
    def request(self) -> Request:
        return Request(self.recall, self.min_prob)


def open_review(
    path: Path,
    documents: Iterable[Document] | None,
    wanted: Wanted,
    *,
    title: str = "",
    is_pmid: Callable[[str], bool] = lambda _id: False,
    progress: Progress = silent,
) -> tuple[Database, str]:
    """The database, and a line on what was done. With no `documents`, it must exist already."""
    is_new = not path.exists()
    database = Database(path, create=documents is not None)
    try:
        with database.writing():
            if documents is not None and database.is_blank:
                name = wanted.model or DEFAULT_MODEL
                parts = read_parts(name)
                cutoff = Listing(parts.model, parts.calibration, wanted.request).cutoff
                create(database, documents, parts, name, title, is_pmid)
                count = _list(database, parts, cutoff, wanted.jobs, progress)
                return database, f"Started {path} with {counted(count, 'candidate')}."
            is_new = False
            if documents is not None:
                _check_input(database, documents)
            return database, _resume(database, wanted, progress)
    except BaseException:
        database.close()
        if is_new:
            with suppress(OSError):
                path.unlink()
        raise


def create(
    database: Database,
    documents: Iterable[Document],
    parts: Parts,
    model: str,
    title: str,
    is_pmid: Callable[[str], bool],
) -> None:
    """Everything but the candidates."""
    database.create_tables()
    count = store_documents(database, documents, is_pmid)
    if not count:
        raise CharchunkError("the input holds no documents to review")
    calibration = parts.calibration
    database.set(
        charchunk=__version__,
        title=storable(title),
        documents=count,
        model=model if model in shipped_names() else str(Path(model).resolve()),
        model_checksum=parts.checksum,
        types=parts.model.types,
        calibration=calibration
        and {"scores": calibration.scores.tolist(), "source": calibration.source},
        bands=bands_of(calibration),
    )


def add_candidates(database: Database, blocks: Iterable[Block], cutoff: float) -> int:
    """Store those that are new, and return their number. Blocks hold whole documents."""
    count = "SELECT count(probability) FROM candidates"
    before = database.value(count)
    step = Step(database)
    for block in blocks:
        found = list(rows({name: block[name] for name in _COLUMNS}))
        database.run_each(
            """INSERT INTO candidates (document, start, end, type, probability, text, key)
               VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (document, start, end, type)
               DO UPDATE SET probability = excluded.probability WHERE probability IS NULL""",
            [(*row, search_key(row[-1])) for row in found],
        )
        step.refresh([Stretch(number) for number in sorted({row[0] for row in found})])
    database.set(cutoff=cutoff)
    added: int = database.value(count) - before
    step.finish("list", f"Listed {counted(added, 'candidate')} down to {cutoff:.6g}")
    return added


def _list(
    database: Database, parts: Parts, cutoff: float, jobs: int | None, progress: Progress
) -> int:
    total = database.setting("documents")

    def reported() -> Iterable[Document]:
        for done, document in enumerate(stored_documents(database)):
            progress("Searching", done, total)
            yield document

    listing = Listing(parts.model, parts.calibration, Request(min_prob=cutoff))
    return add_candidates(database, listing.blocks(reported(), jobs), cutoff)


def _check_input(database: Database, documents: Iterable[Document]) -> None:
    for number, (old, new) in enumerate(zip_longest(stored_documents(database), documents), 1):
        if old is None or new is None:
            change = f"it now has {'more' if old is None else 'fewer'} documents"
        elif (old.id, old.text) != (storable(new.id), storable(new.text)):
            change = f"document {number:,} ({old.id}) differs"
        else:
            continue
        raise InputError(
            str(database.path),
            f"the input has changed since this review began: {change}. Nothing was overwritten.\n"
            f"Go on with the stored text by `charchunk review {database.path}`, "
            "or start another review with --db",
        )


def _resume(database: Database, wanted: Wanted, progress: Progress) -> str:
    cutoff = database.setting("cutoff")
    asked = cutoff if wanted.min_prob is None else wanted.min_prob
    parts = _same_model(database, wanted.model) if wanted.model else None
    if wanted.recall is not None:
        if database.calibration is None:
            raise CharchunkError("this review's model is not calibrated; give --min-prob instead")
        asked = database.calibration.cutoff(wanted.recall)
    if asked < cutoff:
        parts = parts or _same_model(database, database.setting("model"))
        count = _list(database, parts, asked, wanted.jobs, progress)
        return f"Resumed {database.path} and added {counted(count, 'candidate')}."
    if parts is None:
        try:
            _same_model(database, database.setting("model"))
        except InputError:
            warn(
                f"the model {database.setting('model')} has changed or gone since this review "
                "began; going on with the stored candidates"
            )
    longer = " Its list already goes further than asked, and stays so." if asked > cutoff else ""
    return f"Resumed {database.path}.{longer}"


def _same_model(database: Database, name: str) -> Parts:
    parts = read_parts(name)
    if parts.checksum != database.setting("model_checksum"):
        began = database.setting("model")
        cause = "has changed since this review began" if name == began else f"is not {began}"
        raise InputError(
            str(database.path),
            f"the model {name} {cause}, and two models' scores cannot be mixed. "
            "Nothing was overwritten.\nGo on without --model or a higher recall, give the "
            "original model with --model, or start another review with --db",
        )
    return parts
