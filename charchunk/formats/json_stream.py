"""Reading JSON that may be larger than memory, a value at a time."""

import json
import re
from collections.abc import Iterator
from typing import Any, NoReturn

from charchunk.errors import InputError
from charchunk.formats import limits
from charchunk.formats.source import Source, more_text

_VISIBLE = re.compile(r"[^\s\ufeff]")
# Exports have raw tabs and line breaks inside strings.
DECODER = json.JSONDecoder(strict=False)


def json_fault(error: ValueError | RecursionError) -> str:
    if isinstance(error, RecursionError):
        return limits.TOO_DEEP
    if isinstance(error, json.JSONDecodeError):
        return f"malformed or cut-short JSON: {error.msg.removesuffix(' at').lower()}"
    return "malformed JSON: a number is too long"


class JsonStream:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._pieces = source.pieces()
        self._text = ""
        self._at = 0
        self.line = 1

    def peek(self) -> str:
        """The next character that is not white space, or "" at the end."""
        while not (match := _VISIBLE.search(self._text, self._at)):
            self._move_to(len(self._text))
            if not self._read_more():
                return ""
        self._move_to(match.start())
        return match[0]

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                unfinished = (
                    error.msg.startswith("Unterminated") or len(self._text) - error.pos < 16
                )
                line = self.line + self._text.count("\n", self._at, error.pos)
                if not (unfinished and self._read_more()):
                    self.line = line
                    self._fail(json_fault(error))
            except (ValueError, RecursionError) as error:
                self._fail(json_fault(error))
            else:
                # A number may go on in the next piece.
                size = end - self._at
                if len(self._text) - end > 2 or not self._read_more():
                    self._move_to(self._at + size)
                    return value

    def elements(self) -> Iterator[None]:
        """Stop before each element of an array, for the caller to read it."""
        return self._members("[", "]")

    def keys(self) -> Iterator[str]:
        """Stop before each value of an object, for the caller to read it."""
        for _ in self._members("{", "}"):
            key = str(self.value())
            self._expect(":")
            yield key

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        if self.peek() == closing:
            self._expect(closing)
            return
        while True:
            self.peek()
            yield
            if self._expect("," + closing) == closing:
                return

    def _expect(self, characters: str) -> str:
        found = self.peek()
        if not found:
            self._fail("the JSON is cut short")
        if found not in characters:
            self._fail(f"malformed JSON: expected {' or '.join(characters)} but found {found!r}")
        self._at += 1
        return found

    def _move_to(self, position: int) -> None:
        self.line += self._text.count("\n", self._at, position)
        self._at = position

    def _read_more(self) -> bool:
        kept = self._text[self._at :]
        self._source.check_size(len(kept), self.line)
        self._text, self._at = kept + more_text(self._pieces, len(kept)), 0
        return len(self._text) > len(kept)

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(self._source.name, cause, f"line {self.line}") from None
