"""charchunk review"""

import threading
import webbrowser
from pathlib import Path

import click

from charchunk.cli.console import note, progress_display, tracked
from charchunk.cli.options import (
    jobs_option,
    min_prob_option,
    recall_option,
    refuse_several_cutoffs,
)
from charchunk.cli.reading import reads_files
from charchunk.errors import UsageError
from charchunk.formats import Reading
from charchunk.formats.inputs import stem
from charchunk.model_file import DEFAULT_MODEL
from charchunk.review.database import Database, is_sqlite
from charchunk.review.server import Server, listen
from charchunk.review.starting import Wanted, open_review

_SUFFIX = ".review.db"


@click.command("review")
@recall_option
@min_prob_option
@click.option(
    "--model",
    metavar="MODEL",
    help=f"A model file or a shipped model.  [default: the review's own; at first {DEFAULT_MODEL}]",
)
@click.option(
    "--db",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help=f"Where the review is kept.  [default: beside the input, as NAME{_SUFFIX}]",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The local port to serve on.  [default: any free one]",
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@jobs_option
@reads_files()
def command(
    reading: Reading,
    recall: float | None,
    min_prob: float | None,
    model: str | None,
    db: Path | None,
    port: int,
    no_browser: bool,
    jobs: int | None,
) -> None:
    """Review the ranked list on a local page.

    Every decision is saved at once. Run the command again to resume, or with a higher --recall
    to add candidates. FILE is anything that nbest reads, or the database of an earlier review.
    """
    refuse_several_cutoffs(recall=recall, min_prob=min_prob)
    wanted = Wanted(model, recall, min_prob, jobs)
    with listen(port) as listener, _opened(reading, db, wanted) as database:
        server = Server(database, listener)
        note("Open this address to review, and press Ctrl+C here to stop:")
        print(server.address, flush=True)
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.run()
    note(f"Stopped. The review is saved in {database.path}.")


def _opened(reading: Reading, db: Path | None, wanted: Wanted) -> Database:
    # As they were typed: a folder's database must lie beside it, not among its files.
    first, *others = map(Path, click.get_current_context().params["files"])
    if first.is_dir():
        first = first.resolve()
    with progress_display() as progress:
        if not others and is_sqlite(first):
            if db is not None:
                raise UsageError(f"{first} is itself a database, so --db has no use")
            database, outcome = open_review(first, None, wanted, progress=progress)
            lines = [outcome]
        else:
            database, outcome = open_review(
                db or _named_after(first, len(others)),
                tracked(reading, progress, "Reading"),
                wanted,
                title=first.name + (f" and {len(others):,} more" if others else ""),
                is_pmid=reading.is_pmid,
                progress=progress,
            )
            lines = [*reading.summary(), outcome]
    database.trim_log()
    with database.reading():
        if database.calibration is not None:
            lines.append(database.calibration.promise(database.setting("cutoff")))
    for line in lines:
        note(line)
    return database


def _named_after(first: Path, others: int) -> Path:
    if not (first.is_file() or first.is_dir()) or not first.name:
        raise UsageError("the input is not a file, so name the review's database with --db")
    return first.with_name(stem(first) + (f"+{others}" if others else "") + _SUFFIX)
