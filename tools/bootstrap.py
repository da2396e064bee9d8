"""Keeping .venv ready for the scripts in bin/, with nothing but the standard library.

This runs before every command, so what only the set-up needs is imported there. It must also
parse under a Python too old for the project, to be able to say so.
"""

from __future__ import annotations

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OLDEST_PYTHON = (3, 11)
_INTERRUPTED = 130


class SetupError(Exception):
    """The message says what failed and what to do about it."""


class Environment:
    """A checkout's .venv. Each stamp in it records the pyproject.toml that was installed."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self._unfinished = self.folder / "install.unfinished"
        # An editable install holds the checkout's path, so a moved checkout is a change too.
        self._wanted = os.fsencode(root) + b"\n" + (root / "pyproject.toml").read_bytes()

    def is_ready(self, dev: bool) -> bool:
        stamp = self._stamp(dev)
        is_usable = self.python.exists() and stamp.exists() and not self._unfinished.exists()
        return is_usable and stamp.read_bytes() == self._wanted

    def prepare(self, dev: bool) -> None:
        """Install the project, with its development tools if `dev`, unless that is done."""
        if self.is_ready(dev):
            return
        import sqlite3
        from contextlib import closing

        # SQLite's lock works on every system, and is released when its process dies.
        try:
            with closing(sqlite3.connect(self.root / ".venv.lock", timeout=3600)) as lock:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
                if not self.is_ready(dev):
                    self._install(dev)
        except (OSError, sqlite3.Error) as error:
            raise SetupError(f"cannot set up {self.folder}: {error}") from error

    def _stamp(self, dev: bool) -> Path:
        return self.folder / ("dev.installed" if dev else "runtime.installed")

    def _install(self, dev: bool) -> None:
        print(f"Setting up {self.folder}; this can take a few minutes.", file=sys.stderr)
        pip = [str(self.python), "-I", "-m", "pip", "--disable-pip-version-check"]
        if not (self.python.exists() and _call([*pip, "--version"], quiet=True) == 0):
            self._create()
        # An install that was cut short may have left half a package, which pip takes for whole.
        was_cut_short = self._unfinished.exists()
        self._unfinished.touch()
        flags = ["--quiet", "--no-input", *(["--ignore-installed"] if was_cut_short else [])]
        status = _call([*pip, "install", *flags, "-e", f"{self.root}{'[dev]' if dev else ''}"])
        if status == 0:
            # pip compiles what it installs, but not a checkout, and Python may be told not to.
            import compileall

            compileall.compile_dir(self.root / "charchunk", quiet=2)
            for has_dev in {False, dev}:
                self._stamp(has_dev).write_bytes(self._wanted)
        if status == 0 or (status == 1 and not was_cut_short):
            self._unfinished.unlink()
        if status != 0:
            raise SetupError("pip could not install the dependencies; mend the cause and run again")

    def _create(self) -> None:
        if sys.version_info[:2] < OLDEST_PYTHON:
            oldest = ".".join(map(str, OLDEST_PYTHON))
            raise SetupError(f"needs Python {oldest} or later, not {sys.version.split()[0]}")
        if _call([sys.executable, "-I", "-m", "venv", "--clear", str(self.folder)]) != 0:
            raise SetupError("cannot create .venv; on Debian or Ubuntu, install python3-venv")


def _call(command: list[str], quiet: bool = False) -> int:
    """Standard input and output belong to the user's command, so the set-up touches neither."""
    import subprocess

    output = subprocess.DEVNULL if quiet else sys.stderr
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)


def run(module: str, dev: bool) -> None:
    """Become `python -m module` in .venv, with this script's arguments."""
    environment = Environment(ROOT)
    try:
        environment.prepare(dev)
        # -P: a file such as random.py in the user's folder must not be imported.
        command = [str(environment.python), "-P", "-m", module, *sys.argv[1:]]
        if os.name == "nt":  # where exec does not wait
            import subprocess

            sys.exit(subprocess.call(command))
        os.execv(command[0], command)
    except SetupError as error:
        sys.exit(f"charchunk: {error}")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
