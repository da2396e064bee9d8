"""charchunk train"""

from pathlib import Path
from typing import Any

import click

from charchunk.cli.console import note, progress_display
from charchunk.cli.method_options import method_options
from charchunk.cli.options import jobs_option
from charchunk.cli.reading import reads_files
from charchunk.cli.saving import check_model_output, model_output_option, save_and_report
from charchunk.formats import Reading
from charchunk.training import train


@click.command("train")
@model_output_option
@method_options
@click.option("--credit", default="", metavar="TEXT", help="Who labelled the corpus, for info.")
@jobs_option
@reads_files("CORPUS...")
def command(
    reading: Reading,
    output: Path,
    method: str,
    types: str | None,
    settings: dict[str, Any],
    credit: str,
    jobs: int | None,
) -> None:
    """Train a model, and calibrate it on held-out parts of the same corpus.

    CORPUS is labelled text: PubTator, BioC, brat, CoNLL, JSON Lines or a BC2GM .in file.
    """
    check_model_output(output, reading, *(v for v in settings.values() if isinstance(v, Reading)))
    with progress_display() as progress:
        chunker = train(
            reading,
            method=method,
            types=types,
            credit=credit,
            jobs=jobs,
            progress=progress,
            notes=note,
            **settings,
        )
    save_and_report(chunker, output, reading)
