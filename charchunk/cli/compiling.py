"""Saying why the first run is slow."""

from functools import cache

from numba.core import event

from charchunk.cli.console import note


class _FirstCompilation(event.Listener):
    has_spoken = False

    def on_start(self, event: event.Event) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            note("Compiling kernels for this machine. They are kept, so later runs start at once.")

    def on_end(self, event: event.Event) -> None:
        pass


@cache
def announce_compiling() -> None:
    event.register("numba:compile", _FirstCompilation())  # type: ignore[no-untyped-call]
