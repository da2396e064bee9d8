"""Rebuild the shipped models from the public corpora."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Protocol

import click
from rich.console import Console

from charchunk.errors import CharchunkError
from charchunk.progress import Progress
from tools.bootstrap import ROOT
from tools.corpora import corpus_folder

PRETRAINED = ROOT / "charchunk" / "pretrained"


class Model(Protocol):
    def save(self, path: Path, /) -> None: ...


Recipe = Callable[[Path, Progress], Model]


def build(name: str, recipe: Recipe, corpora: Path, folder: Path) -> str:
    """Train and save one model, and return a line with its time and size."""
    path = folder / f"{name}.model"
    folder.mkdir(exist_ok=True)
    started = time.perf_counter()
    with Console(stderr=True).status(name) as status:

        def progress(stage: str, done: int, total: int | None) -> None:
            status.update(f"{name}: {stage} {done:,}" + (f" of {total:,}" if total else ""))

        recipe(corpora, progress).save(path)
    seconds = time.perf_counter() - started
    return f"{name}: {seconds:.1f} s, {path.stat().st_size / 1e6:.2f} MB, {path}"


def command(recipes: Mapping[str, Recipe], folder: Path) -> click.Command:
    @click.command(epilog=f"Models: {', '.join(recipes)}.")
    @click.argument("names", nargs=-1, type=click.Choice(list(recipes)), metavar="[NAME]...")
    @click.option(
        "--corpora",
        type=click.Path(exists=True, file_okay=False, path_type=Path),
        help="A folder with the files in data/corpora.tsv. By default they are downloaded.",
    )
    def build_models(names: tuple[str, ...], corpora: Path | None) -> None:
        """Rebuild the named models, or all, in charchunk/pretrained."""
        try:
            checked = corpus_folder(corpora)
            for name in names or recipes:
                click.echo(build(name, recipes[name], checked, folder))
        except CharchunkError as error:
            raise click.ClickException(str(error)) from error

    return build_models


if __name__ == "__main__":
    from tools.recipes import RECIPES

    command(RECIPES, PRETRAINED)(prog_name="bin/build-models")
