"""Tables and documents to a file or standard output, in any supported format."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, BinaryIO

from charchunk.errors import CharchunkError, UsageError
from charchunk.files import PathLike, atomic_output
from charchunk.text.document import Document

if TYPE_CHECKING:
    from charchunk.table import Block

TABLE_FORMATS = ("tsv", "csv", "jsonl", "parquet", "xlsx")
DOCUMENT_FORMATS = ("jsonl", "pubtator", "bioc-xml", "bioc-json", "brat", "conll", "bc2gm")
_BINARY_FORMATS = ("parquet", "xlsx")


def write_table(
    blocks: Iterable["Block"], target: PathLike | None, format: str, *, jobs: int | None = 1
) -> None:
    """Write a table of one block or more to a file, whole or not at all, or to standard output."""
    check_target(target, format, TABLE_FORMATS)
    with _opened(target) as stream:
        if format in _BINARY_FORMATS:
            _writer(format).write(blocks, stream)
        else:
            _writer("delimited").write(blocks, stream, format, jobs)


def write_documents(documents: Iterable[Document], target: PathLike | None, format: str) -> None:
    """Write documents with their mentions. For brat, `target` is a folder."""
    check_target(target, format, DOCUMENT_FORMATS)
    if format == "brat":
        _writer(format).write(documents, target)
        return
    with _opened(target) as stream:
        for text in _writer(format).render(documents):
            stream.write(text.encode("utf-8", "replace"))


def check_target(target: PathLike | None, format: str, formats: Iterable[str]) -> None:
    """Refuse, before any work is done, a format that cannot go where it is sent."""
    if format not in formats:
        raise UsageError(f"unknown output format {format!r}; use one of {', '.join(formats)}")
    if target is None and format == "brat":
        raise UsageError("brat is two files for each document; name a folder with -o")
    if target is None and format in _BINARY_FORMATS and sys.stdout.isatty():
        raise UsageError(f"{format} is not for a terminal; name a file with -o")


def _writer(format: str) -> ModuleType:
    return import_module(f"charchunk.formats.writers.{format.replace('-', '_')}")


@contextmanager
def _opened(target: PathLike | None) -> Iterator[BinaryIO]:
    if target is not None:
        with atomic_output(target) as stream:
            yield stream
        return
    try:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CharchunkError(f"standard output: cannot write: {error.strerror or error}") from error
