"""Tab-separated values with a header."""

from collections.abc import Iterator

from charchunk.formats import separated
from charchunk.formats.source import Source
from charchunk.text.document import Document


def detect(source: Source) -> bool:
    return separated.detect(source, "\t", (".tsv", ".tab"))


def read(source: Source) -> Iterator[Document]:
    return separated.read(source, "\t")
