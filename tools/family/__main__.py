"""bin/reproduce"""

import warnings
from pathlib import Path

import click

from charchunk.errors import CharchunkError, CharchunkWarning
from tools.corpora import corpus_folder
from tools.family import experiments, reports

TABLES = {
    "reports": reports.table,
    "main": reports.main_models,
    "rescoring": experiments.rescoring,
    "interpolated": experiments.interpolated,
    "pos": experiments.parts_of_speech,
    "em": experiments.semi_supervised,
}


@click.command(epilog=f"Tables: {', '.join(TABLES)}.")
@click.argument("names", nargs=-1, type=click.Choice(list(TABLES)), metavar="[TABLE]...")
@click.option(
    "--corpora",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder with the files in data/corpora.tsv. By default they are downloaded.",
)
def reproduce(names: tuple[str, ...], corpora: Path | None) -> None:
    """Print tables in Markdown: by default, those of the two reports on Collins's data."""
    # Several of these models cannot promise the default recall, and no table asks them to.
    warnings.simplefilter("ignore", CharchunkWarning)
    try:
        folder = corpus_folder(corpora)
        for name in names or ["reports"]:
            for number, row in enumerate(TABLES[name](folder)):
                cells = [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row]
                click.echo(f"| {' | '.join(cells)} |")
                if number == 0:
                    click.echo("|" + "---|" * len(row))
            click.echo()
    except CharchunkError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    reproduce(prog_name="bin/reproduce")
