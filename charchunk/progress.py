"""How long work tells its caller where it has got to."""

from collections.abc import Callable

# Called with the name of the stage, the steps done, and their total if it is known.
Progress = Callable[[str, int, int | None], None]


def silent(stage: str, done: int, total: int | None) -> None:
    """The default: report to nobody."""
