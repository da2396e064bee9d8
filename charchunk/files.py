"""Writing a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread
from typing import BinaryIO

from charchunk.errors import CharchunkError

PathLike = str | os.PathLike[str]
UNFINISHED_SUFFIX = ".unfinished"
_SYNC_SECONDS = 0.2
_SYNC_BYTES = 16 << 20


@contextmanager
def atomic_output(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a stream whose bytes replace `path` only if the block ends without an exception."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe cannot be replaced; a folder fails here with its own message.
            with Path(path).open("wb") as stream:
                yield stream
        else:
            with _replacing(Path(path).resolve()) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CharchunkError(f"{path}: cannot write: {error.strerror or error}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}{UNFINISHED_SUFFIX}")
    try:
        with draft.open("xb") as stream:
            with _syncing_meanwhile(stream.fileno()):
                yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _syncing_meanwhile(descriptor: int) -> Iterator[None]:
    """Send a large file to the disk as it grows, so that little is left to wait for at its end."""
    finished = Event()
    failures: list[OSError] = []

    def keep_up() -> None:
        synced = 0
        try:
            while not finished.wait(_SYNC_SECONDS):
                if (size := os.fstat(descriptor).st_size) > synced + _SYNC_BYTES:
                    os.fsync(descriptor)
                    synced = size
        except OSError as error:
            failures.append(error)

    thread = Thread(target=keep_up, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
    # The system reports a failed write only once, so the last sync might pass.
    if failures:
        raise failures[0]
