"""Placing another tool's predictions on the corpus's text."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from charchunk.errors import InputError, counted, warn
from charchunk.evaluation.gold import Marks
from charchunk.evaluation.list_files import Listed, read_list
from charchunk.files import PathLike
from charchunk.formats import Reading
from charchunk.formats.inputs import find_inputs
from charchunk.formats.labels import agrees
from charchunk.formats.source import Options, Source
from charchunk.formats.tally import Tally
from charchunk.lattice.lattice import Floats
from charchunk.text.document import Document
from charchunk.text.strings import Indices, bounds_of

_SHAPE = (
    "give a table with a header that names doc_id, start, end and perhaps type and probability, "
    "or annotated documents"
)


class Predictions(NamedTuple):
    """`marks.type` numbers `types`, in which "" is a row with no type. Rows may repeat."""

    marks: Marks
    scores: Floats | None
    types: tuple[str, ...]
    notes: list[str]


def read_predictions(file: PathLike, documents: Sequence[Document]) -> Predictions:
    inputs = find_inputs(file)
    source = Source(inputs[0], Options(), Tally(), warn)
    name = source.name if len(inputs) == 1 else str(file)
    placer, notes = _Placer(name, documents), []
    if len(inputs) == 1 and (rows := read_list(source)) is not None:
        for row in rows:
            placer.add_row(row)
    else:
        try:
            reading = Reading(inputs, Options())
            annotated = list(reading)
        except InputError as error:
            if error.place:
                raise
            raise InputError(error.file, f"cannot be read as predictions; {_SHAPE}") from error
        if not any(document.mentions for document in annotated):
            raise InputError(name, f"found no predictions; {_SHAPE}")
        placer.add_documents(annotated)
        notes = [f"predictions: {line}" for line in reading.summary()]
    return placer.finished(notes)


def _squeezed(text: str) -> str:
    return "".join(text.split())


@lru_cache(maxsize=16)
def _visible(text: str) -> Indices:
    """Where the characters that are not white space stand."""
    return np.flatnonzero([not character.isspace() for character in text])


class _Placer:
    def __init__(self, name: str, documents: Sequence[Document]) -> None:
        self._name, self._documents = name, documents
        self._offsets = bounds_of([len(document.text) + 1 for document in documents]).tolist()
        self._by_id: defaultdict[str, list[int]] = defaultdict(list)
        for number, document in enumerate(documents):
            self._by_id[str(document.id)].append(number)
        self._marks, self._scores = array("q"), array("d")
        self._types: dict[str, int] = {}
        self._unscored: str | None = None
        self._unknown: dict[str, str] = {}
        self._quoted = self._misquoted = 0
        self._first_misquote = ("", "")

    def add_row(self, row: Listed) -> None:
        for number in self._numbers(row):
            self._add_to(number, row)

    def _add_to(self, number: int, row: Listed) -> None:
        text, start, end = self._documents[number].text, row.start, row.end
        size = len(_visible(text)) if row.skips_space else len(text)
        if not 0 <= start < end <= size:
            cause = f"offsets {start}-{end} are not a span of document {row.doc_id}"
            raise InputError(self._name, f"{cause} ({size:,} characters)", row.place)
        if row.skips_space:
            start, end = int(_visible(text)[start]), int(_visible(text)[end - 1]) + 1
        if row.text:
            self._check_quote(row, text[start:end])
        offset, kind = self._offsets[number], self._types.setdefault(row.type, len(self._types))
        self._marks.extend((offset + start, offset + end, kind))
        if row.score is None:
            self._unscored = self._unscored or row.place
        else:
            self._scores.append(row.score)

    def _numbers(self, row: Listed) -> list[int]:
        """A document that the corpus has twice gets its predictions twice."""
        numbers = self._by_id.get(row.doc_id)
        # Spreadsheets guard an id with an apostrophe, or make a decimal of it.
        numbers = numbers or self._by_id.get(re.sub(r"^'|(?<=\d)\.0+$", "", row.doc_id))
        if not numbers:
            self._unknown.setdefault(row.doc_id, row.place)
            return []
        if len(numbers) > 1 and len({self._documents[number].text for number in numbers}) > 1:
            cause = f"the corpus has different documents with the id {row.doc_id}"
            raise InputError(self._name, cause, row.place)
        return numbers

    def _check_quote(self, row: Listed, found: str) -> None:
        self._quoted += 1
        quotes = (row.text, row.text.removeprefix("'"))
        if found != row.text and not any(
            agrees(found, quote) or _squeezed(found) == _squeezed(quote) for quote in quotes
        ):
            if not self._misquoted:
                cause = f"the row says {row.text[:60]!r} but its offsets give {found[:60]!r}"
                self._first_misquote = cause, row.place
            self._misquoted += 1

    def add_documents(self, annotated: Sequence[Document]) -> None:
        """Tools respace and renumber texts, so only the visible characters need agree."""
        ours, theirs = ([_squeezed(x.text) for x in side] for side in (self._documents, annotated))
        if ours != theirs and "".join(ours) == "".join(theirs):
            self._add_stream(annotated, ours, theirs)
            return
        by_text = {text: number for number, text in enumerate(ours)}
        for place, (document, text) in enumerate(zip(annotated, theirs, strict=True)):
            if ours[place : place + 1] == [text]:
                numbers = [place]
            else:
                numbers = [x for x in self._by_id.get(document.id, ()) if ours[x] == text]
                numbers = numbers or ([by_text[text]] if text in by_text else [])
            if not numbers and document.id in self._by_id:
                cause = "its text is not that of the corpus's document with this id"
                raise InputError(self._name, cause, f"document {document.id}")
            if not numbers:
                self._unknown.setdefault(document.id, f"document {document.id}")
            for number in numbers:
                for row in _visible_rows(document):
                    self._add_to(number, row)

    def _add_stream(
        self, annotated: Sequence[Document], ours: list[str], theirs: list[str]
    ) -> None:
        """The same text cut into other documents, as when each sentence is one."""
        our_bounds, their_bounds = (bounds_of([*map(len, side)]) for side in (ours, theirs))
        for document, offset in zip(annotated, their_bounds.tolist(), strict=False):
            for row in _visible_rows(document):
                number = int(np.searchsorted(our_bounds, offset + row.start, "right")) - 1
                shift = offset - int(our_bounds[number])
                self._add_to(number, row._replace(start=row.start + shift, end=row.end + shift))

    def finished(self, notes: list[str]) -> Predictions:
        if self._unknown:
            doc_id, place = next(iter(self._unknown.items()))
            more = len(self._unknown) - 1
            others = f", nor are {more:,} more" if more else ""
            examples = ", ".join(list(self._by_id)[:3])
            cause = f"document {doc_id[:60]!r} is not in the corpus{others}"
            raise InputError(self._name, f"{cause}; its ids are like {examples}", place)
        cause, place = self._first_misquote
        if 2 * self._misquoted > self._quoted:
            rule = "offsets count characters from 0, and end is the first one after the mention"
            raise InputError(self._name, f"{cause}; {rule}", place)
        if self._misquoted:
            rows = counted(self._misquoted, "row")
            warn(
                f"{self._name}: text and offsets differ in {rows}, and the offsets count. "
                f"In {place}, {cause}"
            )
        if self._unscored and self._scores:
            raise InputError(self._name, "this has no score, though others do", self._unscored)
        marks = Marks(*np.array(self._marks, np.int64).reshape(-1, 3).T.copy())
        scores = None if self._unscored else np.array(self._scores, np.float64)
        return Predictions(marks, scores, tuple(self._types), notes)


def _visible_rows(document: Document) -> Iterator[Listed]:
    place = f"document {document.id}"
    for mention in document.mentions:
        start, end = np.searchsorted(_visible(document.text), [mention.start, mention.end]).tolist()
        yield Listed(place, document.id, start, end, mention.type, mention.probability, "", True)
