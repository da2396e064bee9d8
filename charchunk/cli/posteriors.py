"""charchunk posteriors"""

from pathlib import Path

import click

from charchunk.cli.options import jobs_option, model_option
from charchunk.cli.plain_table import write_plain_table
from charchunk.cli.reading import reads_files
from charchunk.cli.writing import writes_output
from charchunk.formats import TABLE_FORMATS, Reading
from charchunk.model_file import read_parts
from charchunk.sequences import posterior_blocks


@click.command("posteriors")
@model_option
@click.option(
    "--min-prob",
    type=click.FloatRange(0, 1),
    default=0.0,
    metavar="P",
    help="Leave out tags less probable than this.",
)
@writes_output(TABLE_FORMATS)
@jobs_option
@reads_files()
def command(
    reading: Reading,
    model: str,
    min_prob: float,
    output: Path | None,
    format: str | None,
    jobs: int | None,
) -> None:
    """Give each token's possible tags, most probable first.

    The type O means that the token is in no mention.
    """
    loaded = read_parts(model).model
    write_plain_table(
        reading, lambda found: posterior_blocks(loaded, found, min_prob, jobs), output, format
    )
