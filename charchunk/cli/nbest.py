"""charchunk nbest"""

from functools import partial
from pathlib import Path

import click

from charchunk.cli.console import note
from charchunk.cli.options import (
    context_option,
    cutoff_options,
    jobs_option,
    model_option,
    refuse_several_cutoffs,
)
from charchunk.cli.reading import reads_files
from charchunk.cli.results import FORMATS, Destination
from charchunk.cli.writing import writes_output
from charchunk.errors import UsageError
from charchunk.formats import Reading
from charchunk.model_file import read_parts
from charchunk.ranking.listing import Listing
from charchunk.ranking.request import GROUPS, ORDERS, Request


@click.command("nbest")
@cutoff_options
@model_option
@click.option(
    "--order",
    type=click.Choice(ORDERS),
    default="rank",
    show_default=True,
    help="Most probable first, or as in the text, which streams.",
)
@click.option(
    "--group",
    type=click.Choice(GROUPS),
    help="One row for each set of overlapping candidates, or for each distinct name.",
)
@context_option
@writes_output(FORMATS)
@jobs_option
@reads_files()
def command(
    reading: Reading,
    recall: float | None,
    min_prob: float | None,
    top: int | None,
    model: str,
    order: str,
    group: str | None,
    context: int | None,
    output: Path | None,
    format: str | None,
    jobs: int | None,
) -> None:
    """List candidate mentions, most probable first.

    FILE is plain text, a PubMed export, a table or a corpus, perhaps gzipped; or a folder of
    them; or - for standard input. The format is detected.
    """
    refuse_several_cutoffs(recall=recall, min_prob=min_prob, top=top)
    destination = Destination.choose(format, output, reading)
    if group == "name" and destination.holds_documents:
        raise UsageError(f"--group name makes a table, which {destination.format} cannot hold")
    request = Request(recall, min_prob, top, order, group, destination.context(context))
    parts = read_parts(model)
    listing = Listing(parts.model, parts.calibration, request)
    find, arrange = partial(listing.blocks, jobs=jobs), partial(listing.arranged, jobs=jobs)
    destination.write(reading, find, arrange, jobs)
    note(f"{destination.summary}, from model {model} at cut-off {listing.cutoff:.6g}.")
    if parts.calibration is not None:
        note(parts.calibration.promise(listing.cutoff))
