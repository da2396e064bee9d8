"""Run measurements and print each as a Markdown table."""

import dataclasses
import importlib
import json
import pkgutil
import platform
import tempfile
from pathlib import Path
from typing import Any

import click

from charchunk.errors import CharchunkError
from charchunk.files import atomic_output
from charchunk.parallel import job_count
from tools.benchmarks import Measurement, Options

NAMES = [
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if not module.name.startswith("_")
]
_BESIDE = Path(__file__).resolve().parents[3] / "shared" / "corpora"
_COUNT = click.IntRange(1)
_SHARE = click.FloatRange(0, 1, min_open=True)


def markdown(measurements: list[Measurement]) -> str:
    cells = {(each.subject, each.quantity): _figure(each.value) for each in measurements}
    quantities = list(dict.fromkeys(each.quantity for each in measurements))
    rows = [["", *quantities], ["---", *["---:"] * len(quantities)]]
    for subject in dict.fromkeys(each.subject for each in measurements):
        rows.append([subject, *(cells.get((subject, quantity), "") for quantity in quantities)])
    notes = dict.fromkeys(each.note for each in measurements if each.note)
    return "\n\n".join(["\n".join(f"| {' | '.join(row)} |" for row in rows), *notes])


def _figure(value: float) -> str:
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.3g}" if abs(value) >= 1 else f"{value:.4g}"


@click.command(epilog=f"Measurements: {', '.join(NAMES)}.")
@click.argument("names", nargs=-1, type=click.Choice(NAMES), metavar="[NAME]...")
@click.option(
    "--corpora",
    "given_corpora",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    default=_BESIDE if _BESIDE.is_dir() else None,
    help="A folder of the public corpora. By default ../shared/corpora, or else a download.",
)
@click.option(
    "--text",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="UTF-8 text to time, one document a line. Default: speed/abstracts.txt.gz in --corpora.",
)
@click.option("--characters", type=_COUNT, help="Use only this much of the text.")
@click.option("--repeats", type=_COUNT, default=3, help="Runs behind each median. Default: 3.")
@click.option("--model", "models", multiple=True, help="Only this model.")
@click.option("--method", "methods", multiple=True, help="Only this training method.")
@click.option("--min-prob", type=_SHARE, multiple=True, help="Only this cut-off.")
@click.option("--recall", type=_SHARE, multiple=True, help="Only this recall.")
@click.option(
    "--cores", type=click.IntRange(1, job_count(None)), multiple=True, help="Only this many cores."
)
@click.option("--scale", "scales", type=_COUNT, multiple=True, help="Only this many copies.")
@click.option("--json", "json_path", type=click.Path(dir_okay=False), help="Also save as JSON.")
def main(
    names: tuple[str, ...],
    min_prob: tuple[float, ...],
    recall: tuple[float, ...],
    json_path: str | None,
    **settings: Any,
) -> None:
    """Run the named measurements, or all. Each "Only" flag may be given several times."""
    cutoffs = (*(f"--min-prob {p}" for p in min_prob), *(f"--recall {r}" for r in recall))
    system = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
    click.echo(f"{system}; cores: {job_count(None)}; runs for each median: {settings['repeats']}")
    records, failures = [], []
    for name in names or NAMES:
        module = importlib.import_module(f"tools.benchmarks.{name}")
        try:
            with tempfile.TemporaryDirectory(prefix="charchunk-benchmark-") as scratch:
                measurements = module.run(Options(Path(scratch), cutoffs=cutoffs, **settings))
            click.echo(f"\n## {name}\n\n{markdown(measurements)}")
            records += [{"benchmark": name, **dataclasses.asdict(each)} for each in measurements]
            if json_path:
                with atomic_output(json_path) as stream:
                    stream.write(json.dumps(records, indent=1).encode())
        except CharchunkError as error:
            click.echo(f"{name}: {error}", err=True)
            failures.append(name)
    if failures:
        raise click.ClickException(f"did not finish: {', '.join(failures)}")


if __name__ == "__main__":
    main(prog_name="bin/benchmark")
