"""charchunk evaluate"""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from charchunk.chunker import load, parts_of
from charchunk.cli.console import note, progress_display
from charchunk.cli.evaluate_files import Files
from charchunk.cli.evaluate_text import as_text
from charchunk.cli.method_options import method_options
from charchunk.cli.options import jobs_option
from charchunk.cli.reading import reads_files
from charchunk.errors import UsageError, warn
from charchunk.evaluation.evaluating import (
    ERRORS,
    cross_validate,
    evaluate,
    evaluate_predictions,
    labelled,
)
from charchunk.evaluation.intervals import RESAMPLES
from charchunk.evaluation.result import Evaluation
from charchunk.evaluation.tables import error_tables, notes, tables
from charchunk.formats import Reading
from charchunk.model_file import DEFAULT_MODEL

_OUT = click.Path(dir_okay=False, path_type=Path)


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """The count after --errors is optional, and Click would take a file's name for it."""
        words = [
            f"--errors={ERRORS}" if word == "--errors" and not following.isdecimal() else word
            for word, following in zip(args, [*args[1:], ""], strict=False)
        ]
        return super().parse_args(ctx, words)


@click.command("evaluate", cls=_Command)
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="MODEL",
    help=f"A model file or shipped model. Repeat it to compare.  [default: {DEFAULT_MODEL}]",
)
@click.option(
    "--predictions",
    multiple=True,
    metavar="FILE",
    help="Any tool's list (doc_id, start, end, type, probability) or annotations. Repeatable.",
)
@click.option("--json", "as_json", is_flag=True, help="Print every figure as JSON, not tables.")
@click.option(
    "--errors",
    type=click.IntRange(min=1),
    metavar="[N]",
    help=f"List the N worst errors of each kind, in context.  [default N: {ERRORS}]",
)
@click.option("--plot", type=_OUT, metavar="OUT", help="Draw the curves, as .png, .svg or .pdf.")
@click.option("--report", type=_OUT, metavar="OUT.html", help="Write it all as one web page.")
@click.option("--curve", type=_OUT, metavar="OUT.tsv", help="Write the curves' points.")
@click.option(
    "--resamples",
    type=click.IntRange(min=0),
    default=RESAMPLES,
    show_default=True,
    metavar="N",
    help="Bootstrap samples for the intervals; 0 for none.",
)
@click.option(
    "--folds",
    type=click.IntRange(min=2),
    metavar="K",
    help="Cross-validate a method on CORPUS, with the training flags below.",
)
@method_options
@jobs_option
@reads_files("CORPUS...")
def command(
    reading: Reading,
    models: tuple[str, ...],
    predictions: tuple[str, ...],
    as_json: bool,
    errors: int | None,
    plot: Path | None,
    report: Path | None,
    curve: Path | None,
    resamples: int,
    folds: int | None,
    method: str,
    types: str | None,
    settings: dict[str, Any],
    jobs: int | None,
) -> None:
    """Score models, other tools' predictions or a training method on labelled text.

    CORPUS is PubTator, BioC, brat, CoNLL, JSON Lines or a BC2GM .in file, with every mention
    labelled. --types limits scoring to some of its labels.
    """
    if not folds:
        _refuse_training_flags(settings)
    files = Files(plot, report, curve)
    files.check([*reading.names, *models, *predictions])
    models = models or (() if predictions or folds else (DEFAULT_MODEL,))
    chunkers = [load(model) for model in models]
    can_rank = any(parts_of(chunker).model.has_span_scores for chunker in chunkers)
    if files.need_a_curve and not (can_rank or predictions or folds):
        raise UsageError(f"{models[0]} gives no scores to rank by, so it has no curve")
    names = _short_names([*models, *predictions])
    documents = labelled(reading)
    for line in reading.summary():
        note(line)
    with progress_display() as progress:
        common: dict[str, Any] = {"types": types, "resamples": resamples, "progress": progress}
        common["errors"] = errors or ERRORS
        results = [
            evaluate(chunker, documents, name=names[model], jobs=jobs, **common)
            for model, chunker in zip(models, chunkers, strict=True)
        ]
        results += [
            evaluate_predictions(x, documents, name=names[x], **common) for x in predictions
        ]
        if folds:
            training = {"folds": folds, "method": method, "jobs": jobs, **settings}
            results.append(cross_validate(documents, **training, **common))
    _tell_notes(results)
    files.write(results)
    click.echo(_as_json(results, bool(errors)) if as_json else _as_tables(results, bool(errors)))


def _refuse_training_flags(settings: dict[str, Any]) -> None:
    source = click.get_current_context().get_parameter_source("method")
    if given := [*(["method"] if source is ParameterSource.COMMANDLINE else []), *settings]:
        raise UsageError(f"--{given[0].replace('_', '-')} is for training, so it needs --folds")


def _short_names(paths: Sequence[str]) -> dict[str, str]:
    """Without their folders, unless that would confuse two of them."""
    short = {path: "standard input" if path == "-" else Path(path).name or path for path in paths}
    return {path: x if [*short.values()].count(x) == 1 else path for path, x in short.items()}


def _tell_notes(results: Sequence[Evaluation]) -> None:
    for line in notes(results):
        note(line)
    if len({result["mentions"] for result in results}) > 1:
        warn("these are scored on different types of mention; --types makes them comparable")


def _as_json(results: Sequence[Evaluation], with_errors: bool) -> str:
    objects = [{k: v for k, v in x.items() if with_errors or k != "errors"} for x in results]
    return json.dumps(objects if len(objects) > 1 else objects[0], indent=2, allow_nan=False)


def _as_tables(results: Sequence[Evaluation], with_errors: bool) -> str:
    width = shutil.get_terminal_size((120, 24)).columns
    every = [*tables(results), *(error_tables(results) if with_errors else ())]
    return "\n\n".join(as_text(table, width) for table in every)
