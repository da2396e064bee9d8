"""Checks on settings, whether they come from a user or from a model file."""

from collections.abc import Collection


def check_whole(name: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not (isinstance(value, int) and least <= value <= most):
        raise ValueError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")
