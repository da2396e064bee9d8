"""One file as a reader sees it: decoded text coming in, identifiers and faults going out."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from charchunk.errors import InputError
from charchunk.formats import decoding, limits
from charchunk.formats.inputs import File, Input, decompressed, unreadable
from charchunk.formats.tally import IdSet, Tally, is_pmid, looks_like_pmid
from charchunk.text.document import Document

HEAD_BYTES = 1 << 17
_TYPESET_TAG = re.compile(r"[A-Z][A-Z0-9][A-Z0-9 \xa0]{2}[-–](?:[ \xa0]|$)")


@dataclass(frozen=True)
class Options:
    format: str | None = None
    encoding: str | None = None
    skip_bad: bool = False
    id_column: str | None = None
    text_columns: tuple[str, ...] = ()


@dataclass
class Source:
    """`prefix` sets this file's numbered documents apart from those of other files."""

    input: Input
    options: Options
    tally: Tally
    warn: Callable[[str], None]
    prefix: str = ""
    counts_bytes: bool = True

    def __post_init__(self) -> None:
        self.name, self.path = self.input.name, self.input.path
        self._start = self.tally.bytes_read
        self.ends_in_mid_line = False
        self.records = 0
        # Of the latest record. Only PubMed XML numbers an article's versions.
        self.version = 1
        self._own_ids = IdSet()

    def beside(self, path: Path) -> "Source":
        """A file that belongs with this one."""
        try:
            return Source(File(path), self.options, self.tally, self.warn, counts_bytes=False)
        except OSError as error:
            raise unreadable(str(path), error) from error

    @cached_property
    def head_bytes(self) -> bytes:
        head = b""
        try:
            for chunk in decompressed(self._stored_chunks(), self.name):
                head += chunk
                if len(head) >= HEAD_BYTES:
                    break
        except InputError:
            # Reading meets the same fault, and knows the line.
            if not head:
                raise
        return head[:HEAD_BYTES]

    @cached_property
    def head(self) -> str:
        """The start of the text, for telling formats apart."""
        text = ""
        with suppress(UnicodeError):
            text = self.head_bytes.decode(self._encoding or "utf-8", "replace")
        return "".join(decoding.with_plain_newlines([text.lstrip("\ufeff")]))

    @cached_property
    def head_lines(self) -> list[str]:
        lines = self.head.split("\n", 1000)
        cut = len(lines) > 1000 or (len(self.head_bytes) == HEAD_BYTES and len(lines) > 1)
        return lines[:-1] if cut else lines

    @cached_property
    def filled_head_lines(self) -> list[str]:
        return [line for line in self.head_lines if line.strip()]

    @cached_property
    def _encoding(self) -> str | None:
        return self.options.encoding or decoding.marked_encoding(self.head_bytes)

    def _stored_chunks(self) -> Iterator[bytes]:
        position = self._start
        try:
            for chunk in self.input.chunks():
                position += len(chunk)
                if self.counts_bytes:
                    self.tally.bytes_read = max(self.tally.bytes_read, position)
                yield chunk
        except OSError as error:
            raise unreadable(self.name, error) from error

    def chunks(self) -> Iterator[bytes]:
        return decompressed(self._stored_chunks(), self.name)

    def _decoded(self) -> Iterator[str]:
        pieces = filter(None, decoding.decode(self.chunks(), self._encoding, self._guessed))
        yield next(pieces, "").lstrip("\ufeff")
        yield from pieces

    def _guessed(self) -> None:
        self.warn(f"{self.name} is not UTF-8, so it is read as Windows-1252; --encoding overrides")

    def _located(self, error: Exception, line: int) -> InputError:
        cause = error.cause if isinstance(error, InputError) else str(error)
        return InputError(self.name, cause, f"line {line}")

    def pieces(self, *, plain_newlines: bool = True) -> Iterator[str]:
        """The text, in pieces that end anywhere."""
        line = 1
        decoded = self._decoded()
        try:
            for piece in decoding.with_plain_newlines(decoded) if plain_newlines else decoded:
                line += piece.count("\n")
                yield piece
        except (decoding.UndecodableError, InputError) as error:
            raise self._located(error, line) from None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, and without its ending."""
        number = 1
        unfinished = ""
        try:
            for piece in decoding.with_plain_newlines(self._decoded()):
                first, *lines = piece.split("\n")
                unfinished += first
                if len(unfinished) > limits.DOCUMENT_CHARACTERS:
                    raise InputError(self.name, limits.TOO_LONG)
                if lines:
                    lines.insert(0, unfinished)
                    unfinished = lines.pop()
                    yield from enumerate(lines, number)
                    number += len(lines)
        except (decoding.UndecodableError, InputError) as error:
            raise self._located(error, number) from None
        # DOS programs end a file with Ctrl-Z.
        if unfinished := unfinished.removesuffix("\x1a"):
            self.ends_in_mid_line = True
            yield number, unfinished

    def paragraphs(self) -> Iterator[tuple[int, list[str]]]:
        """Each run of lines between empty ones, with the number of its first line."""
        lines: list[str] = []
        first = size = 0
        for number, line in self.lines():
            if line.strip():
                if not lines:
                    first, size = number, 0
                lines.append(line)
                size += len(line)
                self.check_size(size, first)
            elif lines:
                yield first, lines
                lines = []
        if lines:
            yield first, lines

    def check_size(self, characters: int, line: int) -> None:
        if characters > limits.DOCUMENT_CHARACTERS:
            raise InputError(self.name, limits.TOO_LONG, f"line {line}")

    def reject(self, cause: str, place: int | str | None) -> None:
        """Stop at a bad record, or note it if the user has asked to go on. A number is a line."""
        error = InputError(self.name, cause, f"line {place}" if isinstance(place, int) else place)
        if not self.options.skip_bad:
            raise error from None
        self.tally.skipped.append(error)

    def pass_over(self, line: int, count: int = 1) -> None:
        """Note lines that belong to no record, such as a preamble."""
        self.tally.stray_lines += count
        self.tally.first_stray = self.tally.first_stray or f"{self.name}, line {line}"

    def identify(self, own: str = "", *, universal: bool = False) -> str:
        """The next document's id: its own if it has one, or else its number.

        A `universal` id, such as a PMID, means the same in any file. Any other is prefixed if an
        earlier file has used it.
        """
        self.records += 1
        if not own:
            return f"{self.prefix}{self.records}"
        new = self.tally.ids.add(own)
        if not new:
            self.tally.repeated += 1
            self.tally.first_repeated = self.tally.first_repeated or own
        if is_pmid(own) if universal else looks_like_pmid(own):
            self.tally.pmids.add(own)
        if universal or not self.prefix:
            return own
        if new:
            self._own_ids.add(own)
        return own if own in self._own_ids else self.prefix + own

    def article(
        self, own_id: str, title: str, abstract: Iterable[str], *, universal: bool = True
    ) -> Document:
        """A publication as one text: its title and each part of its abstract, a space between."""
        parts = [stripped for part in abstract if (stripped := part.strip())]
        self.tally.without_abstract += not parts
        text = " ".join([title.strip(), *parts]).lstrip()
        return Document(self.identify(own_id, universal=universal), text)


def with_plain_tag(line: str) -> str:
    """A MEDLINE or RIS line, without what a web page or word processor does to "AB  - "."""
    if line[:6].isascii() or not _TYPESET_TAG.match(line):
        return line
    return line[:6].replace("\xa0", " ").replace("–", "-") + line[6:]


def unwrap(lines: Iterable[str]) -> str:
    return " ".join(filter(None, map(str.strip, lines)))


def more_text(pieces: Iterator[str], size: int) -> str:
    """More than `size` characters, unless the text ends. Doubling keeps a long record linear."""
    taken = []
    for piece in pieces:
        taken.append(piece)
        size -= len(piece)
        if size < 0:
            break
    return "".join(taken)
