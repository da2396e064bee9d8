"""Where bytes come from: files, folders, pipes and gzip."""

import os
import sys
import tempfile
import weakref
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from charchunk.errors import InputError
from charchunk.files import UNFINISHED_SUFFIX, PathLike
from charchunk.formats import limits

CHUNK_BYTES = 1 << 18
GZIP_MAGIC = b"\x1f\x8b"
# Files in a folder that hold no documents: labels read along with their text, and housekeeping.
_COMPANION_NAMES = {"gene.eval", "altgene.eval", "thumbs.db", "desktop.ini"}
_COMPANION_ENDINGS = (".conf", ".md5", ".dtd", "~", UNFINISHED_SUFFIX)


class File:
    """A regular file."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.path: Path | None = path
        self.size: int | None = path.stat().st_size
        self._path = path

    def chunks(self) -> Iterator[bytes]:
        with self._path.open("rb") as stream:
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk


class Pipe:
    """A stream that gives its bytes once. A copy on disk lets it be read again."""

    path = None
    size = None

    def __init__(self, name: str, opener: Callable[[], IO[bytes]]) -> None:
        self.name = name
        self._opener = opener
        self._stream: IO[bytes] | None = None
        self._copy = tempfile.SpooledTemporaryFile(16 * CHUNK_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._copy.close)
        self._taken = 0
        self._ended = False

    def chunks(self) -> Iterator[bytes]:
        position = 0
        while chunk := self._replay(position) if position < self._taken else self._take():
            position += len(chunk)
            yield chunk

    def _replay(self, position: int) -> bytes:
        if self._copy.closed:
            raise InputError(self.name, "too long to be read twice; save it to a file first")
        self._copy.seek(position)
        return self._copy.read(CHUNK_BYTES)

    def _take(self) -> bytes:
        self._stream = self._stream or self._opener()
        chunk = b"" if self._ended else self._stream.read(CHUNK_BYTES)
        self._ended = not chunk
        self._taken += len(chunk)
        if self._taken > limits.REPLAY_BYTES:
            self._copy.close()
        else:
            self._copy.seek(0, os.SEEK_END)
            self._copy.write(chunk)
        return chunk


Input = File | Pipe


def find_inputs(source: PathLike) -> list[Input]:
    """What a name stands for: standard input, a file, or every file under a folder."""
    name = os.fspath(source)
    if name == "-":
        return [Pipe("standard input", lambda: sys.stdin.buffer)]
    path = Path(name)
    try:
        if not name or not path.exists():
            raise InputError(name or '""', "no such file or folder")
        if path.is_file():
            return [File(path)]
        if not path.is_dir():
            return [Pipe(name, lambda: path.open("rb"))]
        files: list[Input] = [File(file) for file in _files_under(path)]
    except OSError as error:
        raise unreadable(str(error.filename or name), error) from error
    if not files:
        raise InputError(name, "this folder holds no files to read")
    return files


def unreadable(name: str, error: OSError) -> InputError:
    return InputError(name, f"cannot read: {error.strerror or error}")


def _files_under(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    if folder.resolve() in above:
        return
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")):
            continue
        if path.is_dir():
            yield from _files_under(path, (*above, folder.resolve()))
        elif not _is_companion(path):
            yield path


def _is_companion(path: Path) -> bool:
    name = path.name.lower().removesuffix(".gz")
    if name.endswith(".ann"):
        return sibling(path, f"{stem(path)}.txt") is not None
    return name in _COMPANION_NAMES or name.endswith(_COMPANION_ENDINGS)


def stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


def suffix(path: Path | None) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix if path else ""


def sibling(path: Path | None, name: str) -> Path | None:
    """The file of this name beside `path`, plain or gzipped, if there is one."""
    candidates = (path.with_name(name), path.with_name(f"{name}.gz")) if path else ()
    return next((file for file in candidates if os.path.isfile(file)), None)  # noqa: PTH113


def decompressed(chunks: Iterable[bytes], name: str) -> Generator[bytes]:
    """The same bytes, or what they hold if they are gzip, whatever the file is called."""
    chunks = iter(chunks)
    first = next(chunks, b"")
    if not first.startswith(GZIP_MAGIC):
        yield from chain([first], chunks)
        return
    member = zlib.decompressobj(31)
    packed = unpacked = 0
    for chunk in chain([first], chunks):
        while chunk:
            if member.eof:
                # Another member may follow, or the padding of a tape block.
                if not (chunk := chunk.lstrip(b"\0")):
                    break
                member = zlib.decompressobj(31)
            try:
                data = member.decompress(chunk, 4 * CHUNK_BYTES)
            except zlib.error as error:
                raise InputError(name, "the gzip data is damaged; fetch the file again") from error
            rest = member.unused_data if member.eof else member.unconsumed_tail
            packed += len(chunk) - len(rest)
            unpacked += len(data)
            if limits.expands_too_much(packed, unpacked):
                raise InputError(name, limits.TOO_COMPRESSED)
            chunk = rest
            yield data
    if not member.eof:
        raise InputError(name, "the gzip data is cut short; fetch the file again")
