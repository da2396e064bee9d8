"""Measurements of time, memory and accuracy, run by `bin/benchmark [NAME...]`.

Each module here is found by its name, and has `run(options: Options) -> list[Measurement]`.
Modules whose names begin with an underscore are not measurements.
"""

from dataclasses import dataclass
from pathlib import Path

from tools.corpora import corpus_folder


@dataclass(frozen=True)
class Measurement:
    """One cell of a table. The quantity names its unit, as in "seconds" or "peak MB"."""

    subject: str  # the row
    quantity: str  # the column
    value: float
    note: str = ""  # printed once, under the table


@dataclass(frozen=True)
class Options:
    """What the command line asked for. An empty tuple leaves the choice to the measurement."""

    scratch: Path  # an empty folder, removed afterwards
    given_corpora: Path | None = None
    text: Path | None = None
    characters: int | None = None
    repeats: int = 3
    models: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    cutoffs: tuple[str, ...] = ()  # such as "--recall 0.99"
    cores: tuple[int, ...] = ()
    scales: tuple[int, ...] = ()

    @property
    def corpora(self) -> Path:
        """The checked corpus folder, downloaded on first use if none was given."""
        return corpus_folder(self.given_corpora)
