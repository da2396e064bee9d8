"""charchunk evaluate"""

import json

import click

from charchunk.chunker import load
from charchunk.cli.console import note, progress_display
from charchunk.cli.options import jobs_option
from charchunk.cli.reading import reads_files
from charchunk.evaluation.evaluating import evaluate
from charchunk.formats import Reading
from charchunk.model_file import DEFAULT_MODEL


@click.command("evaluate")
@click.option("--model", "models", multiple=True, metavar="MODEL")
@click.option("--json", "as_json", is_flag=True, help="Print every figure as JSON.")
@click.option("--resamples", type=click.IntRange(min=0), default=1000, metavar="N")
@jobs_option
@reads_files("CORPUS...")
def command(
    reading: Reading, models: tuple[str, ...], as_json: bool, resamples: int, jobs: int | None
) -> None:
    """Score models on labelled text."""
    documents = list(reading)
    with progress_display() as progress:
        results = [
            evaluate(load(x), documents, name=x, resamples=resamples, jobs=jobs, progress=progress)
            for x in models or [DEFAULT_MODEL]
        ]
    for result in results:
        for line in result["notes"]:
            note(line)
    print(json.dumps(results if len(results) > 1 else results[0], indent=2))
