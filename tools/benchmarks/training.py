"""Time and memory to train on BC2GM, calibration included."""

from tools.benchmarks import Measurement, Options, _inputs
from tools.bootstrap import ROOT
from tools.processes import CHARCHUNK, Cost, measure

METHODS = ("hmm", "crf")
_NOTE = "`train` on BC2GM's 15,000 training sentences, calibration included, with cached kernels."


def run(options: Options) -> list[Measurement]:
    sentences, model = _inputs.bc2gm_training(options), options.scratch / "trained.model"
    measurements = []
    for method in options.methods or METHODS:
        command = [*CHARCHUNK, "train", "--method", method, "-o", str(model)]
        measure([*command, ROOT / "data" / "labelled.pubtator"])  # compiles the kernels
        cost = Cost.of_runs([measure([*command, sentences]) for _ in range(options.repeats)])
        measurements += [
            Measurement(method, "seconds", cost.seconds, _NOTE),
            Measurement(method, "peak MB", cost.megabytes),
            Measurement(method, "model MB", model.stat().st_size / 1e6),
        ]
    return measurements
