"""Time and memory to evaluate and plot the BC2GM test set."""

from tools.benchmarks import Measurement, Options, _inputs
from tools.bootstrap import ROOT
from tools.processes import CHARCHUNK, Cost, measure

_NOTE = (
    "`evaluate --plot` on BC2GM's 5,000 test sentences, bootstrap intervals included, "
    "with cached kernels."
)


def run(options: Options) -> list[Measurement]:
    sentences = options.corpora / "bc2gm" / "test" / "test.in"
    plot = str(options.scratch / "curve.png")
    measurements = []
    for model in _inputs.models(options):
        command = [*CHARCHUNK, "evaluate", "--model", model, "--plot", plot]
        measure([*command, ROOT / "data" / "labelled.pubtator"])  # compiles kernels, finds fonts
        cost = Cost.of_runs([measure([*command, sentences]) for _ in range(options.repeats)])
        measurements += [
            Measurement(model, "seconds", cost.seconds, _NOTE),
            Measurement(model, "peak MB", cost.megabytes),
        ]
    return measurements
