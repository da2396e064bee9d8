"""Checking what the page sends, field by field."""

import math
from collections.abc import Collection
from typing import Any

from charchunk.errors import UsageError
from charchunk.review.bulk import Bulk
from charchunk.review.documents import storable
from charchunk.review.filters import Filter
from charchunk.review.sites import STATUSES

_LARGEST = 1 << 62
_LONGEST_NOTE = 2_000


class Message:
    """A JSON object. An absent field is null, which only some kinds of field allow."""

    def __init__(self, fields: object) -> None:
        if not isinstance(fields, dict):
            raise UsageError("The request must be a JSON object.")
        self._fields: dict[str, Any] = fields

    def has(self, name: str) -> bool:
        return self._fields.get(name) is not None

    def flag(self, name: str) -> bool:
        return self._fields.get(name) is True

    def text(self, name: str) -> str:
        value = self._fields.get(name, "")
        if not isinstance(value, str):
            raise UsageError(f"The {name} must be text.")
        return storable(value)

    def choice(self, name: str, choices: Collection[str]) -> str:
        if self.text(name) not in choices:
            raise UsageError(f"The {name} must be one of {', '.join(filter(None, choices))}.")
        return self.text(name)

    def integer(self, name: str) -> int:
        value = self._fields.get(name)
        if type(value) is not int or abs(value) > _LARGEST:
            raise UsageError(f"The {name} must be a whole number.")
        return value

    def probability(self, name: str) -> float | None:
        value = self._fields.get(name)
        if value is None:
            return None
        if type(value) not in (int, float) or not 0 <= value <= 1:
            raise UsageError("A probability must be a number from 0 to 1.")
        return float(value)

    def note(self) -> str:
        if len(self.text("note")) > _LONGEST_NOTE:
            raise UsageError(f"A note can have at most {_LONGEST_NOTE:,} characters.")
        return self.text("note").strip()

    def name(self) -> tuple[str, str] | None:
        if not self.has("name"):
            return None
        name = Message(self._fields["name"])
        return name.text("text"), name.text("type")

    def cursor(self) -> list[Any] | None:
        values = self._fields.get("cursor")
        if values is None:
            return None
        if not isinstance(values, list) or not all(map(_is_sortable, values)):
            raise UsageError("The cursor must be one that the server gave.")
        return [storable(value) if isinstance(value, str) else value for value in values]

    def filter(self) -> Filter:
        given = Message(self._fields.get("filter", {}))
        return Filter(
            given.choice("status", ("", *STATUSES, "bulk", "added", "noted")),
            given.text("search"),
            given.flag("in_documents"),
            given.text("document").strip(),
            given.probability("lowest"),
            given.probability("highest"),
            given.text("symbols"),
            given.name(),
        )

    def bulk(self) -> Bulk:
        return Bulk(
            self.choice("status", STATUSES),
            self.filter(),
            self.name(),
            self.probability("above"),
            self.flag("boundaries"),
            self.note(),
        )


def _is_sortable(value: object) -> bool:
    if isinstance(value, int | float):
        return abs(value) <= _LARGEST and math.isfinite(value)
    return isinstance(value, str)
