"""`charchunk convert`: what was read, in another format."""

import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import click

from charchunk.cli.console import note, progress_display, tracked
from charchunk.cli.reading import reads_files
from charchunk.cli.writing import choose_format, refuse_overwriting, writes_output
from charchunk.formats import DOCUMENT_FORMATS, TABLE_FORMATS, Reading, write_documents, write_table
from charchunk.progress import silent
from charchunk.text.document import Document

if TYPE_CHECKING:
    from charchunk.table import Block

_FORMATS = (*DOCUMENT_FORMATS, *TABLE_FORMATS)


@click.command("convert")
@reads_files("FILE...")
@writes_output(_FORMATS)
def command(reading: Reading, output: Path | None, format: str | None) -> None:
    """Show what was read, or convert a corpus.

    The default, JSON Lines, has the exact text in which all offsets count, and any annotations.
    Tables (tsv, csv, parquet, xlsx) have only each document's id and text.
    """
    refuse_overwriting(output, reading)
    format = choose_format(format, output, _FORMATS, "jsonl")
    with progress_display() as display:
        progress = silent if output is None and sys.stdout.isatty() else display
        documents = tracked(reading, progress, "Converting")
        if format in DOCUMENT_FORMATS:
            write_documents(documents, output, format)
        else:
            write_table(_table(documents), output, format, is_pmid=reading.is_pmid)
    for line in reading.summary():
        note(line)


def _table(documents: Iterable[Document]) -> Iterator["Block"]:
    from charchunk.text.batch import in_groups
    from charchunk.text.strings import Strings

    groups = in_groups(documents)
    for group in chain([next(groups, [])], groups):
        yield {
            "id": Strings.of([document.id for document in group]),
            "text": Strings.of([document.text for document in group]),
        }
