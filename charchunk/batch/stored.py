"""Checked JSON for the records that a batch folder keeps."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeVar, get_origin

Record = TypeVar("Record")

# What reading JSON of the wrong shape can raise.
MALFORMED = (ValueError, LookupError, TypeError, RecursionError)


def record(kind: type[Record], stored: Mapping[str, Any]) -> Record:
    """A dataclass from its stored fields. Others are ignored, so that a release may add some."""
    values = {}
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        value = values[field.name] = stored[field.name]
        expected: Any = list if get_origin(field.type) is list else field.type
        if not isinstance(value, expected):
            raise ValueError(f"{field.name} cannot be {value!r:.40}")
    return kind(**values)


def cause_of(error: Exception) -> str:
    return f"it lacks {error}" if isinstance(error, KeyError) else str(error)
