"""What a worker does: one input file becomes one draft of a part."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from charchunk.batch.input_file import InputFile, reading_fingerprint, sha256_of, stamp_of
from charchunk.batch.manifest import Settings
from charchunk.batch.part import Footer, write_part
from charchunk.errors import CharchunkError, InputError
from charchunk.formats.source import Options
from charchunk.lattice.lattice import Indices
from charchunk.model_file import Parts, read_parts
from charchunk.ranking.candidates import DOCUMENT
from charchunk.ranking.listing import Listing, with_final_columns
from charchunk.ranking.request import Request
from charchunk.table import Block, numbers
from charchunk.version import __version__

# An `InputError` is the fault of one file. Any other error would befall every file.
Outcome = Footer | CharchunkError

# A worker keeps its model from file to file, and with it the scores of the tokens it has met.
_read_model = lru_cache(maxsize=2)(read_parts)
_model_lock = threading.Lock()


@dataclass(frozen=True)
class Task:
    """Paths are absolute. `model` is a copy made for this run, beside the drafts."""

    name: str
    path: Path
    draft: Path
    model: Path
    settings: Settings
    options: Options
    version: str = __version__


def perform(task: Task, threads: int = 1) -> Outcome:
    """Errors are returned, so that only a worker's death is left for its caller to deal with."""
    try:
        if task.version != __version__:
            raise CharchunkError(
                f"a worker has charchunk {__version__}, and this is {task.version}; "
                "install the same release everywhere"
            )
        return _search(task, _model(task.model), threads)
    except CharchunkError as error:
        return error
    except MemoryError:
        return InputError(task.name, "out of memory; try fewer --jobs or a higher cut-off")
    except Exception as error:
        return InputError(task.name, f"a fault in charchunk: {type(error).__name__}: {error}")


def _model(path: Path) -> Parts:
    if not path.exists():
        raise CharchunkError(
            f"a worker cannot see {path.parents[2]}; every worker needs the inputs and "
            "the output folder at the same paths as here"
        )
    with _model_lock:
        return _read_model(path)


def _search(task: Task, parts: Parts, threads: int) -> Footer:
    stamp, sha256 = stamp_of(task.path), sha256_of(task.path)
    file = InputFile(task.path, task.name, task.options)
    request = Request(min_prob=task.settings.cutoff, order="text", context=task.settings.context)
    listing = Listing(parts.model, parts.calibration, request)

    def blocks() -> Iterator[Block]:
        for block in listing.blocks(file, threads):
            final = next(with_final_columns([block], parts.calibration))
            del final["rank"]
            yield {**final, DOCUMENT: numbers(block, DOCUMENT) + 1}

    def finish(rows: int) -> tuple[Footer, Indices]:
        if stamp_of(task.path) != stamp and sha256_of(task.path) != sha256:
            raise InputError(task.name, "the file changed while it was being read")
        footer = Footer(
            input=task.name,
            sha256=sha256,
            settings=task.settings.fingerprint,
            reading=reading_fingerprint(task.options),
            charchunk=__version__,
            documents=file.documents,
            rows=rows,
            notes=file.notes(),
        )
        return footer, file.history()

    try:
        return write_part(task.draft, blocks(), finish)
    except CharchunkError as error:
        if isinstance(error, InputError) or not isinstance(error.__cause__, OSError):
            raise
        cause = error.__cause__.strerror or error.__cause__
        raise CharchunkError(
            f"{task.draft.parents[2]}: cannot write the part for {task.name}: {cause}. "
            "Finished parts are kept; make room and run the same command again"
        ) from None
