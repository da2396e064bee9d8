"""Fuzz a family of readers, or the model loader, with Atheris (`pip install atheris`).

    python -m tools.fuzz TARGET --seconds 60 --out FOLDER
    python -m tools.fuzz TARGET --replay FOLDER/fault-1

Any exception but a `CharchunkError` is a fault, and so is a numerical warning. The run goes on
after one, and keeps the first input and traceback of each kind. An input that takes 20 seconds
ends it. The exit status is 0 only if nothing was found.
"""

import argparse
import os
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

READERS = ("citations", "xml", "json", "tables", "workbook", "annotations", "text", "predictions")
# Numba cannot compile instrumented code, so the modules with kernels are left as they are.
_INSTRUMENTED = (
    "charchunk.formats",
    "charchunk.evaluation.list_files",
    "charchunk.evaluation.predictions",
    "charchunk.model_file",
    "charchunk.models.container",
    "charchunk.models.stored",
)


class Run:
    def __init__(self, check: Callable[[bytes], None], seconds: float, out: Path) -> None:
        self._check, self._out = check, out
        self._deadline = time.monotonic() + seconds
        self._kinds: set[tuple[str, str, int | None]] = set()
        self._accepted = self._refused = 0

    def __call__(self, data: bytes) -> None:
        from charchunk.errors import CharchunkError

        try:
            self._check(data)
            self._accepted += 1
        except CharchunkError:
            self._refused += 1
        except Exception as error:
            self._keep(data, error)
        if time.monotonic() > self._deadline:
            counts = f"{self._accepted:,} inputs accepted, {self._refused:,} refused"
            print(f"{counts}; kinds of fault: {len(self._kinds)}", flush=True)
            # libFuzzer never returns, and takes an ordinary exit for a crash.
            os._exit(1 if self._kinds else 0)

    def _keep(self, data: bytes, error: Exception) -> None:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        if (kind := (type(error).__name__, frame.filename, frame.lineno)) not in self._kinds:
            self._kinds.add(kind)
            path = self._out / f"fault-{len(self._kinds)}"
            path.write_bytes(data)
            text = "".join(traceback.format_exception(error))
            path.with_suffix(".txt").write_text(text, "utf-8", "backslashreplace")
            print(f"{path}: {error!r:.200} in {frame.name}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("target", choices=(*READERS, "models"))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--out", type=Path, default=Path(tempfile.gettempdir(), "charchunk-fuzz"))
    parser.add_argument("--replay", type=Path, help="run one kept input, and stop at its fault")
    given = parser.parse_args()
    out = given.out / given.target
    for folder in ("corpus", "scratch"):
        (out / folder).mkdir(parents=True, exist_ok=True)
    if given.target == "models":
        # Otherwise a wrong index in a kernel reads other memory in silence.
        os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(out / "compiled"))
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)

    atheris = import_module("atheris")
    from tools import fuzz_models, fuzz_readers

    if given.target == "models":
        seeds, check = fuzz_models.prepare()
    else:
        seeds, check = fuzz_readers.prepare(given.target, out / "scratch")
    if given.replay:
        check(given.replay.read_bytes())
        return
    for number, seed in enumerate(seeds):
        (out / "corpus" / f"seed-{number}").write_bytes(seed)
    for name in [name for name in sys.modules if name.startswith(_INSTRUMENTED)]:
        for value in list(vars(sys.modules[name]).values()):
            members = list(vars(value).values()) if isinstance(value, type) else [value]
            for member in members:
                if hasattr(member, "__code__") and member.__module__ == name:
                    atheris.instrument_func(member)
    flags = ["-timeout=20", "-max_len=8192", "-verbosity=0", f"-artifact_prefix={out}{os.sep}"]
    atheris.Setup([sys.argv[0], *flags, str(out / "corpus")], Run(check, given.seconds, out))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
