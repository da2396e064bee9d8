"""charchunk classify"""

from pathlib import Path

import click

from charchunk.cli.options import jobs_option
from charchunk.cli.plain_table import write_plain_table
from charchunk.cli.reading import reads_files
from charchunk.cli.writing import writes_output
from charchunk.formats import TABLE_FORMATS, Reading
from charchunk.model_file import read_parts
from charchunk.sequences import class_blocks


@click.command("classify")
@click.option(
    "--model",
    "models",
    multiple=True,
    required=True,
    metavar="MODEL",
    help="An hmm, tagger, word-hmm or baum-welch model. Repeat it for each class.",
)
@writes_output(TABLE_FORMATS)
@jobs_option
@reads_files()
def command(
    reading: Reading,
    models: tuple[str, ...],
    output: Path | None,
    format: str | None,
    jobs: int | None,
) -> None:
    """Give each document's likelihood under each model, likeliest first.

    The row of rank 1 names the document's class. With one model, this is just the likelihood.
    """
    loaded = {name: read_parts(name).model for name in models}
    write_plain_table(reading, lambda found: class_blocks(loaded, found, jobs), output, format)
