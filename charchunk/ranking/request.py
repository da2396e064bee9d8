"""What a user may ask of a list."""

from dataclasses import dataclass
from numbers import Integral

from charchunk.errors import UsageError
from charchunk.ranking.calibration import check_recall

DEFAULT_RECALL = 0.99
ORDERS = ("rank", "text")
GROUPS = ("site", "name")


@dataclass(frozen=True)
class Request:
    """At most one of `recall`, `min_prob` and `top` says where the list ends."""

    recall: float | None = None
    min_prob: float | None = None
    top: int | None = None
    order: str = "rank"
    group: str | None = None
    context: int = 0

    def __post_init__(self) -> None:
        if sum(limit is not None for limit in (self.recall, self.min_prob, self.top)) > 1:
            raise UsageError("give only one of a recall, a least probability and a top count")
        if self.recall is not None:
            check_recall(self.recall)
        if self.min_prob is not None and not 0 <= self.min_prob <= 1:
            raise UsageError(f"the least probability must be from 0 to 1, not {self.min_prob}")
        if self.top is not None and not (isinstance(self.top, Integral) and self.top >= 1):
            raise UsageError(f"top must be a whole number of 1 or more, not {self.top}")
        if self.order not in ORDERS:
            raise UsageError(f"order must be rank or text, not {self.order!r}")
        if self.group not in (None, *GROUPS):
            raise UsageError(f"group must be site or name, not {self.group!r}")
        if not (isinstance(self.context, Integral) and self.context >= 0):
            raise UsageError(f"context must be a number of characters, not {self.context}")

    @property
    def wanted_recall(self) -> float | None:
        if self.recall is None and self.min_prob is None and self.top is None:
            return DEFAULT_RECALL
        return self.recall
