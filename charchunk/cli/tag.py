"""charchunk tag"""

from pathlib import Path

import click

from charchunk.cli.console import note
from charchunk.cli.options import context_option, jobs_option, model_option
from charchunk.cli.reading import reads_files
from charchunk.cli.results import FORMATS, Destination
from charchunk.cli.writing import writes_output
from charchunk.errors import UsageError
from charchunk.formats import Reading
from charchunk.model_file import read_parts
from charchunk.ranking.listing import with_final_columns
from charchunk.ranking.tagging import tagged_blocks


@click.command("tag")
@click.option(
    "--analyses",
    type=click.IntRange(min=1),
    metavar="K",
    help="Give each sentence's K best analyses, with their probabilities.",
)
@model_option
@context_option
@writes_output(FORMATS)
@jobs_option
@reads_files()
def command(
    reading: Reading,
    analyses: int | None,
    model: str,
    context: int | None,
    output: Path | None,
    format: str | None,
    jobs: int | None,
) -> None:
    """Give each sentence's best analysis: mentions that do not overlap, in text order.

    One best guess misses a tenth or more of the mentions. To find them all, use nbest.
    """
    destination = Destination.choose(format, output, reading)
    if analyses is not None and destination.holds_documents:
        raise UsageError(f"--analyses makes a table, which {destination.format} cannot hold")
    parts, width = read_parts(model), destination.context(context)
    destination.write(
        reading,
        lambda documents: tagged_blocks(parts.model, documents, analyses, width, jobs),
        lambda blocks: with_final_columns(blocks, parts.calibration),
        jobs,
    )
    note(f"{destination.summary}, from model {model}.")
