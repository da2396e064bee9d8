"""charchunk sample"""

from pathlib import Path

import click

from charchunk.chunker import load
from charchunk.cli.writing import choose_format, writes_output
from charchunk.formats import DOCUMENT_FORMATS, write_documents
from charchunk.sequences import sample


@click.command("sample")
@click.option(
    "--model",
    default="genes-hmm",
    show_default=True,
    metavar="MODEL",
    help="An hmm, tagger, word-hmm or baum-welch model.",
)
@click.option(
    "--count", type=click.IntRange(min=1), default=10, show_default=True, help="How many sentences."
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="The same seed gives the same sentences.",
)
@writes_output(DOCUMENT_FORMATS)
def command(model: str, count: int, seed: int, output: Path | None, format: str | None) -> None:
    """Make up labelled sentences, at random from a model."""
    format = choose_format(format, output, DOCUMENT_FORMATS, "jsonl")
    write_documents(sample(load(model), count, seed=seed), output, format)
