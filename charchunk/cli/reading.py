"""The arguments and flags of every command that reads files."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from charchunk.formats import INPUT_FORMATS, read

Command = Callable[..., Any]

INPUT_FLAGS = (
    click.option(
        "--input-format",
        type=click.Choice(INPUT_FORMATS, case_sensitive=False),
        metavar="FORMAT",
        help=f"Read as this format instead of detecting it: {', '.join(INPUT_FORMATS)}.",
    ),
    click.option("--encoding", metavar="NAME", help="Text encoding, such as utf-8 or mac-roman."),
    click.option("--skip-bad", is_flag=True, help="Go on past bad records, and list them."),
    click.option("--id-column", metavar="NAME", help="Column or JSON key with the identifier."),
    click.option(
        "--text-column",
        "text_columns",
        metavar="NAME",
        multiple=True,
        help="Column or JSON key to read, instead of title and abstract. Repeat it for several.",
    ),
)


def reads_files(metavar: str = "FILE...") -> Callable[[Command], Command]:
    """Give a command file arguments and input flags, which reach it as one argument, `reading`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(*arguments: Any, files: tuple[str, ...], **given: Any) -> Any:
            reading = read(
                *files,
                format=given.pop("input_format"),
                encoding=given.pop("encoding"),
                skip_bad=given.pop("skip_bad"),
                id_column=given.pop("id_column"),
                text_columns=given.pop("text_columns"),
            )
            return command(*arguments, reading=reading, **given)

        decorated: Command = run
        for flag in reversed(INPUT_FLAGS):
            decorated = flag(decorated)
        return click.argument("files", nargs=-1, required=True, metavar=metavar)(decorated)

    return decorate
