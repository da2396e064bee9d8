"""Timing whole processes, with their peak memory.

A child's peak memory starts at its parent's size, so each command is started by a small
go-between: this file, run as a script.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

CHARCHUNK = (sys.executable, "-m", "charchunk")


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # peak resident memory; NaN where the system does not report it

    @classmethod
    def of_runs(cls, runs: Sequence["Cost"]) -> "Cost":
        """The median time and the highest peak."""
        seconds, megabytes = zip(*runs, strict=True)
        return cls(statistics.median(seconds), max(megabytes))


def measure(
    command: Sequence[str | Path],
    cores: int | None = None,
    variables: Mapping[str, str] | None = None,
) -> Cost:
    """Run `command`, held to `cores` where the system allows it. Its output is discarded."""
    from charchunk.errors import CharchunkError

    words = [str(word) for word in command]
    checkout = str(Path(__file__).resolve().parents[1])
    result = subprocess.run(
        [sys.executable, "-I", __file__, str(cores or 0), *words],
        env={**os.environ, "PYTHONPATH": checkout, **(variables or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    if result.returncode != 0:
        said = result.stderr.decode(errors="replace").strip()[-1000:]
        raise CharchunkError(f"`{' '.join(words)}` ended with status {result.returncode}:\n{said}")
    return Cost(*json.loads(result.stdout))


def _go_between(cores: int, command: list[str]) -> int:
    if cores and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    started = time.perf_counter()
    status = subprocess.call(command, stdout=subprocess.DEVNULL)
    print(json.dumps([time.perf_counter() - started, _peak_of_children()]))
    return status


def _peak_of_children() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit / 1e6


if __name__ == "__main__":
    sys.exit(_go_between(int(sys.argv[1]), sys.argv[2:]))
