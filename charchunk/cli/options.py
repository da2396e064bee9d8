"""Flags that several commands share."""

from decimal import Decimal, InvalidOperation
from typing import Any

import click

from charchunk.cli.reading import Command
from charchunk.errors import UsageError
from charchunk.model_file import DEFAULT_MODEL
from charchunk.ranking.calibration import check_recall
from charchunk.ranking.request import DEFAULT_RECALL


class Recall(click.ParamType):  # type: ignore[type-arg]
    """0.9999, or 99.99%."""

    name = "recall"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        text = str(value).strip()
        try:
            recall = float(Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
            check_recall(recall)
        except InvalidOperation:
            self.fail(f"{value!r} is not a number such as 0.99 or 99%", param, ctx)
        except UsageError as error:
            self.fail(str(error), param, ctx)
        return recall


model_option = click.option(
    "--model",
    default=DEFAULT_MODEL,
    show_default=True,
    metavar="MODEL",
    help="A model file, or a shipped model: genes, genes-bc2 or genes-hmm.",
)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Cores to use. The result is the same for any number.  [default: all]",
)
context_option = click.option(
    "--context",
    type=click.IntRange(min=0),
    metavar="N",
    help="Add the N characters before and after each mention as two columns.",
)
recall_option = click.option(
    "--recall",
    type=Recall(),
    metavar="R",
    help=f"List enough to hold this share of the true mentions.  [default: {DEFAULT_RECALL}]",
)
min_prob_option = click.option(
    "--min-prob",
    type=click.FloatRange(0, 1),
    metavar="P",
    help="List every candidate with at least this probability.",
)
top_option = click.option(
    "--top", type=click.IntRange(min=1), metavar="N", help="List the N most probable of all."
)


def cutoff_options(command: Command) -> Command:
    return recall_option(min_prob_option(top_option(command)))


def refuse_several_cutoffs(**given: float | None) -> None:
    flags = [f"--{name.replace('_', '-')}" for name, value in given.items() if value is not None]
    if len(flags) > 1:
        raise UsageError(f"{' and '.join(flags)} each say where the list ends; give only one")
