"""Checking a file's annotations against its text."""

from collections.abc import Sequence
from dataclasses import replace

from charchunk.formats.source import Source
from charchunk.text.document import Mention

Span = tuple[int, int]
# Offsets in a pattern: digits that `int` accepts, and not so many that it refuses.
NUMBER = "[0-9]{1,15}"
_DRIFT = 12


def agrees(found: str, quoted: str) -> bool:
    """Corpora blank out quotes and line breaks in the mentions that they quote."""
    if found.lower() == quoted.lower():
        return True
    if len(found) != len(quoted):
        return found.split() == quoted.split()
    return all(
        ours == theirs or (not ours.isalnum() and not theirs.isalnum())
        for ours, theirs in zip(found, quoted, strict=True)
    )


class Labels:
    """The usable mentions of one text. Those that are not are counted or rejected."""

    def __init__(self, source: Source, text: str) -> None:
        self._source = source
        self._text = text
        self._mentions: dict[Mention, None] = {}

    def add(self, mention: Mention, quoted: str | None, place: int | str) -> None:
        start, end = mention.start, mention.end
        if not 0 <= start < end <= len(self._text):
            size = f"{len(self._text):,} characters"
            self._source.reject(f"offsets {start}-{end} are not a span of the text ({size})", place)
        elif quoted and not agrees(self._text[start:end], quoted):
            self._mend(mention, quoted, place)
        elif mention in self._mentions:
            self.unused("repeated")
        else:
            self._mentions[mention] = None

    def _mend(self, mention: Mention, quoted: str, place: int | str) -> None:
        """Published corpora have offsets that drift by a few characters, so this is no error."""
        tally = self._source.tally
        first = max(mention.start - _DRIFT, 0)
        nearby = self._text[first : mention.end + _DRIFT]
        if len(quoted) == mention.end - mention.start and nearby.count(quoted) == 1:
            start = first + nearby.index(quoted)
            tally.moved += 1
            self.add(replace(mention, start=start, end=start + len(quoted)), None, place)
        else:
            where = f"line {place}" if isinstance(place, int) else place
            tally.first_mismatch = tally.first_mismatch or f"{self._source.name}, {where}"
            self.unused(f"not matching the text (the first at {tally.first_mismatch})")

    def add_pieces(
        self,
        spans: Sequence[Span],
        type: str,
        probability: float | None,
        quoted: str | None,
        place: int | str,
    ) -> None:
        """Pieces with only white space between them are one mention; others cannot be used."""
        spans = sorted(spans)
        if not spans:
            self.unused("without offsets")
        elif len(spans) == 1:
            self.add(Mention(*spans[0], type, probability), quoted, place)
        elif any(self._text[spans[i][1] : spans[i + 1][0]].strip() for i in range(len(spans) - 1)):
            self.unused("discontinuous")
        else:
            end = max(end for _, end in spans)
            self.add(Mention(spans[0][0], end, type, probability), None, place)

    def unused(self, kind: str) -> None:
        self._source.tally.unused[kind] += 1

    def mentions(self) -> tuple[Mention, ...]:
        return tuple(sorted(self._mentions))


def to_probability(value: object) -> float | None:
    try:
        number = float(value) if isinstance(value, str | int | float) else None
    except (ValueError, OverflowError):
        return None
    return number if number is not None and 0 <= number <= 1 else None
