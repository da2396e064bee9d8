"""charchunk batch"""

from pathlib import Path
from typing import Any

import click

from charchunk.batch.running import Batch, Report
from charchunk.cli.console import note, progress_display
from charchunk.cli.options import (
    context_option,
    jobs_option,
    min_prob_option,
    model_option,
    recall_option,
    refuse_several_cutoffs,
)
from charchunk.cli.reading import INPUT_FLAGS, Command
from charchunk.errors import CharchunkError, UsageError, counted
from charchunk.formats.decoding import check_encoding
from charchunk.formats.source import Options
from charchunk.ranking.request import Request


def _input_flags(command: Command) -> Command:
    """Those of `reads_files`, which would stop at the first file that is missing."""
    for flag in reversed(INPUT_FLAGS):
        command = flag(command)
    return command


@click.command("batch")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="DIR",
    help="The folder for the parts: new, empty, or from an earlier run.",
)
@recall_option
@min_prob_option
@model_option
@context_option
@jobs_option
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run on this Dask cluster, whose workers must see FILE and DIR at the same paths.",
)
@click.option("--prune", is_flag=True, help="Drop from DIR the inputs that this run does not name.")
@_input_flags
def command(
    files: tuple[str, ...],
    output: str,
    recall: float | None,
    min_prob: float | None,
    model: str,
    context: int | None,
    jobs: int | None,
    scheduler: str | None,
    prune: bool,
    input_format: str | None,
    **reading: Any,
) -> None:
    """Search a large collection, writing one Parquet part for each file.

    Run it again to resume, or to add files: it does only what is missing or changed. Then
    `charchunk merge DIR` makes one ranked list.
    """
    refuse_several_cutoffs(recall=recall, min_prob=min_prob)
    if output in ("", "-"):
        raise UsageError("-o names a folder for the parts")
    if scheduler is not None and not scheduler.strip():
        raise UsageError("--scheduler is empty; give an address such as tcp://HOST:8786")
    if jobs is not None and scheduler is not None:
        raise UsageError("--jobs is for this machine; with --scheduler, start that many workers")
    options = Options(format=input_format, **reading)
    if options.encoding is not None:
        check_encoding(options.encoding)
    request = Request(recall, min_prob, context=context or 0)
    with progress_display() as progress:
        batch = Batch(output, model, request, options, note, progress)
        report = batch.run(files, jobs=jobs, scheduler=scheduler, prune=prune)
    _summarise(report, Path(output))
    if report.failures:
        names = [error.file for error in report.failures]
        raise CharchunkError(
            f"{counted(len(names), 'file')} failed: {', '.join(names[:5])}"
            f"{', ...' if names[5:] else ''}. Mend or replace what failed, and run this again"
        )


def _summarise(report: Report, folder: Path) -> None:
    documents = counted(sum(footer.documents for footer in report.searched), "document")
    rows = counted(sum(footer.rows for footer in report.searched), "row")
    searched = f"Searched {counted(len(report.searched), 'file')}: {documents}, {rows}"
    note(f"{searched}; {report.current:,} already done." if report.current else f"{searched}.")
    if report.forgotten:
        note(f"Dropped {counted(report.forgotten, 'input')} that this run did not name.")
    if report.others:
        unfinished = f", {report.others_unfinished:,} unfinished" * bool(report.others_unfinished)
        note(f"{folder} also holds {counted(report.others, 'input')} of earlier runs{unfinished}.")
    note(f"Model {report.settings.model} at cut-off {report.settings.cutoff:.6g}.")
    if report.promise:
        note(report.promise)
    if not report.failures and not report.others_unfinished:
        note(f"For one ranked list: charchunk merge {folder} -o list.tsv")
