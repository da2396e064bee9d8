"""Tables and documents to a file or standard output, in any supported format."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, BinaryIO

from charchunk.errors import CharchunkError, UsageError
from charchunk.files import PathLike, atomic_output
from charchunk.formats.inputs import suffix
from charchunk.formats.tally import looks_like_pmid
from charchunk.text.document import Document

if TYPE_CHECKING:
    from charchunk.table import Block

TABLE_FORMATS = ("tsv", "csv", "jsonl", "parquet", "xlsx")
DOCUMENT_FORMATS = ("jsonl", "pubtator", "bioc-xml", "bioc-json", "brat", "conll", "bc2gm")
_BINARY_FORMATS = ("parquet", "xlsx")


def write_table(
    blocks: Iterable["Block"],
    target: PathLike | None,
    format: str,
    *,
    jobs: int | None = 1,
    is_pmid: Callable[[str], bool] = looks_like_pmid,
) -> None:
    """Write a table of one block or more to a file, whole or not at all, or to standard output.

    In a workbook, the ids that `is_pmid` accepts link to PubMed.
    """
    check_target(target, format, TABLE_FORMATS)
    with _opened(target) as stream:
        if format == "xlsx":
            _writer(format).write(blocks, stream, is_pmid)
        elif format == "parquet":
            _writer(format).write(blocks, stream)
        else:
            _writer("delimited").write(blocks, stream, format, jobs)


def write_documents(documents: Iterable[Document], target: PathLike | None, format: str) -> None:
    """Write documents with their mentions.

    For brat, `target` is a folder. For bc2gm, a `target` that ends in ".in" takes the sentences,
    and the annotation files go beside it.
    """
    check_target(target, format, DOCUMENT_FORMATS)
    if target is not None and (
        format == "brat" or (format, suffix(Path(target))) == ("bc2gm", ".in")
    ):
        _writer(format).write(documents, Path(target))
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
