"""What a system said about a corpus, in the one shape that scoring needs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from charchunk.evaluation.gold import Flags, Marks
from charchunk.lattice.lattice import Floats
from charchunk.ranking.calibration import Calibration
from charchunk.text.strings import Indices


class Rows(NamedTuple):
    """Distinct candidates. A higher score ranks earlier."""

    marks: Marks
    scores: Floats


class Piece(NamedTuple):
    """Some of the candidates.

    A model has dozens of candidates for each token, so they are made when asked for and not kept.
    """

    rows: Callable[[], Rows]
    calibration: Calibration | None = None


class Seen(NamedTuple):
    """Whether each gold mention, and each first-best span, is spelt like a training mention."""

    mentions: Flags
    best: Flags


@dataclass(frozen=True)
class Output:
    """`pieces` is empty if the system does not rank.

    `around` is the smallest run of whole tokens around each gold mention. `first_best` and
    `candidates` say in words what `best` and the pieces' rows are. `trained_on` numbers the
    documents that the system saw in training.
    """

    name: str
    best: Marks
    first_best: str
    around: Marks
    pieces: list[Piece] = field(default_factory=list)
    candidates: str = ""
    has_probabilities: bool = True
    seen: Seen | None = None
    token_accuracy: float | None = None
    trained_on: Indices | None = None
