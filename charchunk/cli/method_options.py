"""The flags that choose a training method and its settings."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from charchunk.cli.reading import Command
from charchunk.formats import read
from charchunk.models.methods import DEFAULT_METHOD, METHODS


def _documents(_context: click.Context, _flag: click.Parameter, files: tuple[str, ...]) -> Any:
    return read(*files) if files else None


# Each is a field of some method's trainer, and reaches it only if it is given.
_SETTINGS: dict[str, dict[str, Any]] = {
    "ngram": {"type": int, "metavar": "N", "help": "Order of the character models."},
    "theta": {
        "type": float,
        "metavar": "X",
        "help": "Their Witten-Bell smoothing.  [default: the order]",
    },
    "alphabet": {
        "type": int,
        "metavar": "N",
        "help": "How many characters they allow for.  [default: 256]",
    },
}


def method_options(command: Command) -> Command:
    """Give a command `method`, `types` and `settings`, the keyword arguments of `train`."""

    @wraps(command)
    def run(*arguments: Any, **given: Any) -> Any:
        settings = {name: value for name in _SETTINGS if (value := given.pop(name)) is not None}
        return command(*arguments, settings=settings, **given)

    flags: list[Callable[[Command], Command]] = [
        click.option(
            "--method",
            type=click.Choice(list(METHODS)),
            default=DEFAULT_METHOD,
            show_default=True,
            help="The kind of model.",
        ),
        click.option(
            "--types",
            metavar="A,B",
            help="Labels to learn. Gene+FamilyName learns both as Gene.  [default: all]",
        ),
        *(click.option(f"--{name.replace('_', '-')}", **rest) for name, rest in _SETTINGS.items()),
    ]
    decorated: Command = run
    for flag in reversed(flags):
        decorated = flag(decorated)
    return decorated
