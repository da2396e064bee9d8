"""charchunk calibrate"""

from pathlib import Path

import click

from charchunk.chunker import load
from charchunk.cli.console import note
from charchunk.cli.options import model_option
from charchunk.cli.reading import reads_files
from charchunk.cli.saving import check_model_output, model_output_option, save_and_report
from charchunk.formats import Reading
from charchunk.training import calibrate


@click.command("calibrate")
@model_option
@model_output_option
@reads_files("CORPUS...")
def command(reading: Reading, model: str, output: Path) -> None:
    """Refit a model's recall cut-offs on your labelled sample.

    Every mention in CORPUS must be labelled. Recall 0.99 takes at least 99 mentions, and 0.999
    takes 999; ten times as many make the cut-off steady.
    """
    check_model_output(output, reading)
    save_and_report(calibrate(load(model), reading, notes=note), output, reading)
