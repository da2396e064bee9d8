"""Each shipped model beside the python-crfsuite baseline, as whole processes writing to a file.

Each round runs the baseline and then each model in each setting. A ratio compares two runs of
the same round, so a machine that changes speed affects both.
"""

import statistics
import sys
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from charchunk.errors import counted
from charchunk.parallel import job_count
from tools.benchmarks import Measurement, Options, _inputs
from tools.processes import CHARCHUNK, Cost, measure

SCALES = (1, 10)
# On repeated text, 0.9999 would measure little but the disk.
REPEATED_CUTOFFS = ("--min-prob 0.001", "--recall 0.999")
CUTOFFS = ("--min-prob 0.001", "--recall 0.99", "--recall 0.999", "--recall 0.9999")
_WARM_UP_CHARACTERS = 20_000


class Setting(NamedTuple):
    model: str
    cutoff: str
    cores: int
    scale: int

    def __str__(self) -> str:
        return f"{self.model} {self.cutoff}, {counted(self.cores, 'core')}{_copies(self.scale)}"

    def measure(self, text: Path, output: Path) -> Cost:
        flags = ["--model", self.model, *self.cutoff.split(), "--jobs", str(self.cores)]
        return measure([*CHARCHUNK, "nbest", text, *flags, "-o", output], self.cores)


def run(options: Options) -> list[Measurement]:
    text, models = _inputs.speed_text(options), _inputs.models(options)
    baseline = [*_inputs.BASELINE, "tag", str(_inputs.baseline_model(options))]
    output = options.scratch / "output.tsv"
    warm_up = options.scratch / "warm-up.txt"
    warm_up.write_bytes(text[:_WARM_UP_CHARACTERS].encode())
    note = f"The text has {len(text):,} characters. The baseline always uses one core."
    measurements = []
    seconds: dict[Setting, float] = {}
    for scale in sorted(set(options.scales or SCALES)):
        path = _inputs.write_copies(text, scale, options.scratch)
        baseline_runs: list[Cost] = []
        runs: dict[Setting, list[Cost]] = defaultdict(list)
        ratios: dict[Setting, list[float]] = defaultdict(list)
        for repeat in range(options.repeats):
            baseline_runs.append(measure([*baseline, path, output]))
            for setting in (s for model in models for s in _settings(options, model, scale)):
                if repeat == 0:  # so that no timed run compiles kernels
                    setting.measure(warm_up, output)
                cost = setting.measure(path, output)
                output.unlink()
                runs[setting].append(cost)
                ratios[setting].append(baseline_runs[-1].seconds / cost.seconds)
                print(f"{setting}: {cost.seconds:.2f} s", file=sys.stderr)
        if scale > 1:
            note = "Where the text is repeated, no new tokens appear, which flatters a token cache."
        characters = len(text) * scale
        measurements += _row(f"baseline{_copies(scale)}", baseline_runs, 1, characters, note)
        for setting, costs in runs.items():
            ratio = statistics.median(ratios[setting])
            measurements += _row(str(setting), costs, ratio, characters, note)
            seconds[setting] = Cost.of_runs(costs).seconds
            if scale > 1 and (once := seconds.get(setting._replace(scale=1))):
                growth = seconds[setting] / once
                measurements.append(Measurement(str(setting), "time over one copy's", growth))
    return measurements


def _settings(options: Options, model: str, scale: int) -> list[Setting]:
    cutoffs = options.cutoffs or (CUTOFFS if scale == 1 else REPEATED_CUTOFFS)
    core_counts = sorted(set(options.cores or (1, job_count(None))))
    return [Setting(model, cutoff, cores, scale) for cutoff in cutoffs for cores in core_counts]


def _copies(scale: int) -> str:
    return f", text repeated {scale} times" if scale > 1 else ""


def _row(
    subject: str, runs: list[Cost], ratio: float, characters: int, note: str
) -> list[Measurement]:
    cost = Cost.of_runs(runs)
    return [
        Measurement(subject, "times the baseline", ratio, note),
        Measurement(subject, "million characters a second", characters / cost.seconds / 1e6),
        Measurement(subject, "seconds", cost.seconds),
        Measurement(subject, "peak MB", cost.megabytes),
    ]
