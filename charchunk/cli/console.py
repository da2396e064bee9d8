"""Standard error: notes, warnings and progress."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from charchunk.progress import Progress

if TYPE_CHECKING:
    from charchunk.formats import Reading
    from charchunk.text.document import Document

# Work that ends sooner needs no bar, nor the time it takes to import one.
_BAR_AFTER_SECONDS = 0.7
_LOG_EVERY_SECONDS = 20.0
_CONTROLS = {code: " " for code in (*range(32), *range(127, 160)) if chr(code) != "\n"}


def note(line: str) -> None:
    with suppress(BrokenPipeError):
        print(printable(line), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Without the control characters by which a file's text could steer a terminal."""
    return text.translate(_CONTROLS).encode("utf-8", "replace").decode()


def show_warning(message: Warning | str, *_place: Any, **_more: Any) -> None:
    note(f"warning: {message}")


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A bar on a terminal; in a log, a line now and then."""
    display = _Bar() if sys.stderr.isatty() else _Log()
    try:
        yield display.show
    finally:
        display.close()


def tracked(reading: "Reading", progress: Progress, stage: str) -> Iterable["Document"]:
    """The documents, reporting how far into the files they are."""
    due = 0.0
    for document in reading:
        yield document
        if (now := time.monotonic()) > due:
            progress(stage, *reading.progress())
            due = now + 0.1


class _Log:
    def __init__(self) -> None:
        self._due = time.monotonic() + _LOG_EVERY_SECONDS

    def show(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() > self._due:
            note(f"{stage}: {done / total:.0%}" if total else f"{stage}...")
            self._due = time.monotonic() + _LOG_EVERY_SECONDS

    def close(self) -> None:
        pass


class _Bar:
    def __init__(self) -> None:
        self._due = time.monotonic() + _BAR_AFTER_SECONDS
        self._bar: Any = None
        self._stage: str | None = None

    def show(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() < self._due:
            return
        if self._bar is None:
            import rich.console
            import rich.progress

            console = rich.console.Console(stderr=True)
            self._bar = rich.progress.Progress(
                console=console, transient=True, redirect_stdout=False
            )
            self._bar.start()
        if stage != self._stage:
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._stage, self._task = stage, self._bar.add_task(stage, total=total)
        self._bar.update(self._task, completed=done, total=total)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
