"""charchunk merge"""

import sys
from collections.abc import Iterator
from pathlib import Path

import click

from charchunk.batch.merging import Merge
from charchunk.cli.console import note, progress_display
from charchunk.cli.options import (
    Recall,
    jobs_option,
    min_prob_option,
    refuse_several_cutoffs,
    top_option,
)
from charchunk.cli.writing import choose_format, writes_output
from charchunk.errors import CharchunkError, UsageError, counted, warn
from charchunk.formats import TABLE_FORMATS, write_table
from charchunk.parallel import job_count
from charchunk.progress import Progress, silent
from charchunk.ranking.request import ORDERS, Request
from charchunk.table import Block, row_count

_MOST_LISTED = 10


@click.command("merge")
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
@click.option(
    "--recall",
    type=Recall(),
    metavar="R",
    help="List only enough for this recall.  [default: all that DIR holds]",
)
@min_prob_option
@top_option
@click.option(
    "--order",
    type=click.Choice(ORDERS),
    default="rank",
    show_default=True,
    help="Most probable first, or as in the files, which needs no temporary space.",
)
@click.option("--partial", is_flag=True, help="Merge what there is, though inputs are missing.")
@writes_output(TABLE_FORMATS)
@jobs_option
def command(
    folder: Path,
    recall: float | None,
    min_prob: float | None,
    top: int | None,
    order: str,
    partial: bool,
    output: Path | None,
    format: str | None,
    jobs: int | None,
) -> None:
    """Make one ranked list from a folder that `charchunk batch` has filled.

    Of a PubMed record, only the last copy of the highest version that is not deleted counts.
    """
    refuse_several_cutoffs(recall=recall, min_prob=min_prob, top=top)
    is_for_screen = output is None and sys.stdout.isatty()
    shows_head = is_for_screen and format is None
    format = choose_format(format, output, TABLE_FORMATS, "tsv")
    merge = Merge(folder, Request(recall, min_prob, top, order))
    if output is not None and merge.folder.uses(output):
        raise UsageError(f"{output} belongs to the batch; choose another name for the output")
    _check_complete(merge, folder, partial)
    head = None
    with progress_display() as display:
        # A bar would garble rows that scroll past on the same screen.
        table = _reported(merge, silent if is_for_screen and not shows_head else display, jobs)
        if shows_head:
            for block in table:
                head = head if head is not None and row_count(head) else block
        else:
            write_table(table, output, format, jobs=job_count(jobs))
    if head is not None:
        from charchunk.cli.terminal_table import show_head

        show_head(head, merge.rows)
    _summarise(merge, output)


def _check_complete(merge: Merge, folder: Path, partial: bool) -> None:
    if not merge.missing:
        return
    total = len(merge.missing) + len(merge.parts)
    lines = [f"{folder} lacks {len(merge.missing):,} of {counted(total, 'input')}:"]
    lines += [f"  {cause}" for cause in merge.missing[:_MOST_LISTED]]
    if len(merge.missing) > _MOST_LISTED:
        lines.append(f"  and {len(merge.missing) - _MOST_LISTED:,} more")
    if not partial:
        lines.append("Run `charchunk batch` again to finish, or add --partial to merge the rest.")
        raise CharchunkError("\n".join(lines))
    warn("\n".join([*lines, "Their rows are left out, and so are their revisions and deletions."]))


def _reported(merge: Merge, progress: Progress, jobs: int | None) -> Iterator[Block]:
    done = 0
    for block in merge.table(progress, jobs):
        done += row_count(block)
        if done < merge.rows:
            progress("Writing", done, merge.rows)
        yield block


def _summarise(merge: Merge, output: Path | None) -> None:
    for _, footer in merge.parts:
        for line in footer.noted():
            note(line)
    note(f"Merged {counted(len(merge.parts), 'part')} of {counted(merge.documents, 'document')}.")
    if merge.outdated:
        note(f"Left out {counted(merge.outdated, 'PubMed record')} revised or deleted later.")
    rows = counted(merge.rows, "row") + (f" written to {output}" if output else "")
    note(f"{rows}, from model {merge.settings.model} at cut-off {merge.cutoff:.6g}.")
    if merge.calibration is not None and not merge.missing:
        note(merge.calibration.promise(merge.cutoff))
