"""The end of `train` and `calibrate`: the model file, and what it can promise."""

from pathlib import Path

import click

from charchunk.chunker import Chunker, parts_of
from charchunk.cli.console import note
from charchunk.cli.writing import refuse_overwriting
from charchunk.errors import InputError
from charchunk.formats import Reading
from charchunk.ranking.calibration import round_down

model_output_option = click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="MODEL",
    help="The model file to write.",
)


def check_model_output(output: Path, *readings: Reading) -> None:
    """Fail before the long work, not after it."""
    for reading in readings:
        refuse_overwriting(output, reading)
    if not output.parent.is_dir():
        raise InputError(str(output), "cannot write: there is no such folder")


def save_and_report(chunker: Chunker, output: Path, reading: Reading) -> None:
    chunker.save(output)
    for line in reading.summary():
        note(line)
    note(f"Wrote {output}: {chunker.method} model for {', '.join(chunker.types)}.")
    if (calibration := parts_of(chunker).calibration) is not None:
        note(
            f"Calibrated on {calibration.description}, "
            f"which support a recall of up to {round_down(calibration.highest_recall)}."
        )
