"""Which reader a file needs, judged by its content."""

from collections.abc import Callable, Iterator
from importlib import import_module

from charchunk.errors import InputError
from charchunk.formats import decoding
from charchunk.formats.source import Source
from charchunk.text.document import Document

# Name, module in `readers`, and description. The first whose `detect` agrees reads the file.
_READERS = {
    "pubtator": ("pubtator", "PubTator"),
    "bc2gm": ("bc2gm", "BC2GM"),
    "conll": ("conll", "CoNLL"),
    "paragraphs": ("paragraphs", "plain text, hard-wrapped"),
    "lines": ("lines", "plain text, one document a line"),
}
# "text" is plain text in whichever of its two layouts fits.
_PLAIN = ("paragraphs", "lines")
INPUT_FORMATS = (*_READERS, "text")


def choose_reader(source: Source) -> tuple[str, Callable[[Source], Iterator[Document]]]:
    """The format's description and its reader."""
    _refuse_foreign(source)
    asked = source.options.format
    candidates = tuple(_READERS) if asked is None else _PLAIN if asked == "text" else (asked,)
    for name in candidates:
        module_name, description = _READERS[name]
        module = import_module(f"charchunk.formats.readers.{module_name}")
        if name == candidates[-1] or module.detect(source):
            break
    return description, module.read


def _refuse_foreign(source: Source) -> None:
    if kind := decoding.foreign_kind(source.head_bytes):
        raise InputError(source.name, f"this is {kind}")
    if decoding.looks_binary(source.head):
        raise InputError(source.name, "this is binary data, not text (or it needs --encoding)")
