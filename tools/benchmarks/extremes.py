"""Whether one endless sentence, or one endless token, costs only in proportion to its size."""

from tools.benchmarks import Measurement, Options, _inputs
from tools.processes import CHARCHUNK, Cost, measure

# What is repeated, and how often.
INPUTS = {
    "a 100,000-token line": ("the p53 protein binds BRCA1 ", 20_000),
    "a 1 MB token": ("ACGTTGCAAG", 100_000),
}
_NOTE = "`nbest --min-prob 0.001` as a whole process, on each input and on one ten times its size."


def run(options: Options) -> list[Measurement]:
    text, output = options.scratch / "text.txt", options.scratch / "output.tsv"
    measurements = []
    for model in _inputs.models(options):
        flags = ["--model", model, "--min-prob", "0.001", "-o", str(output)]
        command = [*CHARCHUNK, "nbest", str(text), *flags]
        text.write_text("Compile the kernels for p53.\n")
        measure(command)
        for name, (unit, count) in INPUTS.items():
            for suffix, scale in (("", 1), (", tenfold", 10)):
                text.write_text(unit * count * scale)
                cost = Cost.of_runs([measure(command) for _ in range(options.repeats)])
                measurements += [
                    Measurement(f"{model}, {name}", f"seconds{suffix}", cost.seconds, _NOTE),
                    Measurement(f"{model}, {name}", f"peak MB{suffix}", cost.megabytes),
                ]
    return measurements
