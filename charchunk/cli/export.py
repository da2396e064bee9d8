"""charchunk export"""

from pathlib import Path

import click

from charchunk.cli.console import note
from charchunk.cli.writing import choose_format, writes_output
from charchunk.errors import UsageError
from charchunk.review.exporting import export, formats_for


@click.command("export")
@click.argument("database", type=click.Path(path_type=Path), metavar="DB")
@click.option("--accepted", is_flag=True, help="Only the accepted mentions.")
@click.option(
    "--corpus",
    is_flag=True,
    help="Only fully reviewed documents and their accepted mentions, for train and calibrate.",
)
@writes_output(formats_for("all"))
def command(
    database: Path, accepted: bool, corpus: bool, output: Path | None, format: str | None
) -> None:
    """Write out a review: every site with its probability and status.

    DB is the database that `charchunk review` made. It may be in use.
    """
    if output is not None and output.exists() and database.exists() and output.samefile(database):
        raise UsageError(f"{output} is the review itself; choose another name for the output")
    selection = "corpus" if corpus else "accepted" if accepted else "all"
    chosen = choose_format(format, output, formats_for(selection), "pubtator" if corpus else "tsv")
    for line in export(database, output, chosen, selection):
        note(line)
