"""The wait for one abstract: on the very first run, which compiles kernels, and on later ones."""

import tempfile

from tools.benchmarks import Measurement, Options, _inputs
from tools.bootstrap import ROOT
from tools.processes import CHARCHUNK, Cost, measure

_NOTE = (
    "`nbest` on one abstract. The first run starts with an empty kernel cache and is timed once."
)


def run(options: Options) -> list[Measurement]:
    abstract = options.scratch / "abstract.txt"
    abstract.write_bytes((ROOT / "data" / "abstracts.txt").read_bytes().splitlines(True)[0])
    measurements = []
    for model in _inputs.models(options):
        command = [*CHARCHUNK, "nbest", str(abstract), "--model", model]
        cache = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=options.scratch)}
        first = measure(command, variables=cache)
        later = Cost.of_runs([measure(command, variables=cache) for _ in range(options.repeats)])
        measurements += [
            Measurement(model, "first run, seconds", first.seconds, _NOTE),
            Measurement(model, "later runs, seconds", later.seconds),
            Measurement(model, "later runs, peak MB", later.megabytes),
        ]
    return measurements
