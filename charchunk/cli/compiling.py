"""Numba at start-up: saying why the first run is slow, and keeping later ones quick."""

from contextlib import suppress
from functools import cache, wraps
from importlib import import_module
from typing import Any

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
def prepare_numba() -> None:
    event.register("numba:compile", _FirstCompilation())  # type: ignore[no-untyped-call]
    with suppress(ImportError, AttributeError):
        _load_kernels_without_the_compiler()


def _load_kernels_without_the_compiler() -> None:
    """Before it loads a cached kernel Numba imports its whole compiler, and SciPy with it.

    That is a third of a short run, and a finished kernel needs only Numba's runtime. This leans on
    Numba's internals, so only the command does it, and if they change it takes the usual way.
    """
    store: Any = import_module("numba.core.caching").Cache
    environments: Any = import_module("numba.core.environment")
    load_as_usual, rebuild = store.load_overload, environments._rebuild_env

    @wraps(rebuild)
    def rebuild_without_import(module: str, *rest: Any) -> Any:
        # The module would only lend its globals, which compiled code never reads.
        return rebuild("numba" if module.startswith("numba.") else module, *rest)

    def load(self: Any, signature: Any, context: Any) -> Any:
        try:
            import_module("numba.core.runtime").rtsys.initialize(context)
            kernel = self._load_overload(signature, context)
        except Exception:
            kernel = None
            # An index left by an earlier release may name a type that has gone.
            with suppress(Exception):
                self.flush()
        return load_as_usual(self, signature, context) if kernel is None else kernel

    store.load_overload, environments._rebuild_env = load, rebuild_without_import
