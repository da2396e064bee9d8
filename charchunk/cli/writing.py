"""The flags of every command that writes results."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import click

from charchunk.cli.reading import Command
from charchunk.errors import UsageError
from charchunk.files import PathLike
from charchunk.formats import Reading
from charchunk.formats.writing import check_target

# The formats that an extension may stand for, the likeliest first.
_EXTENSIONS = {
    ".tsv": ("tsv",),
    ".tab": ("tsv",),
    ".csv": ("csv",),
    ".jsonl": ("jsonl",),
    ".ndjson": ("jsonl",),
    ".json": ("bioc-json", "jsonl"),
    ".parquet": ("parquet",),
    ".xlsx": ("xlsx",),
    ".pubtator": ("pubtator",),
    ".xml": ("bioc-xml",),
    ".bioc": ("bioc-xml",),
    ".conll": ("conll",),
    ".iob": ("conll",),
    ".eval": ("bc2gm",),
    ".in": ("bc2gm",),
    ".bc2gm": ("bc2gm",),
    # Other programs would fail to open what we put under these names.
    **dict.fromkeys((".xls", ".ods", ".gz", ".zip", ".pdf", ".docx"), ()),
}


def writes_output(formats: Sequence[str]) -> Callable[[Command], Command]:
    """Give a command `output` (a Path, or None for standard output) and `format` (or None)."""
    output = click.option(
        "-o",
        "--output",
        metavar="OUT",
        callback=lambda _context, _flag, name: None if name in (None, "-") else Path(name),
        help="Write here instead of to standard output. The extension picks the format.",
    )
    format = click.option(
        "--format",
        type=click.Choice(list(dict.fromkeys(formats)), case_sensitive=False),
        metavar="FORMAT",
        help=f"Output format: {', '.join(dict.fromkeys(formats))}.",
    )
    return lambda command: format(output(command))


def choose_format(
    format: str | None, output: PathLike | None, formats: Sequence[str], default: str
) -> str:
    """The format asked for, or else the one that the extension stands for, or else `default`."""
    extension = Path(output or "").suffix.lower()
    if format is None and extension in _EXTENSIONS:
        format = next((name for name in _EXTENSIONS[extension] if name in formats), None)
        if format is None:
            raise UsageError(
                f"this command cannot write {extension} files; "
                f"its formats are {', '.join(dict.fromkeys(formats))}"
            )
    format = format or default
    check_target(output, format, formats)
    return format


def refuse_overwriting(output: PathLike | None, reading: Reading) -> None:
    if output is None or not Path(output).exists():
        return
    for name in reading.names:
        with suppress(OSError):
            if Path(name).is_file() and Path(output).samefile(name):
                raise UsageError(f"{output} is also an input; choose another name for the output")
