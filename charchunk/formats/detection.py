"""Which reader a file needs, judged by its content."""

import re
from collections.abc import Callable, Iterator
from importlib import import_module

from charchunk.errors import InputError
from charchunk.formats import decoding
from charchunk.formats.source import Source
from charchunk.text.document import Document

# Name, module in `readers`, and description. The first whose `detect` agrees reads the file.
_READERS = {
    "brat": ("brat", "brat"),
    "xlsx": ("xlsx", "Excel workbook"),
    "pubmed-xml": ("pubmed_xml", "PubMed XML"),
    "bioc-xml": ("bioc_xml", "BioC XML"),
    "jats": ("jats", "JATS"),
    "bioc-json": ("bioc_json", "BioC JSON"),
    "jsonl": ("jsonl", "JSON Lines"),
    "pubtator": ("pubtator", "PubTator"),
    "medline": ("medline", "MEDLINE"),
    "ris": ("ris", "RIS"),
    "pubmed-text": ("pubmed_text", "PubMed abstract text"),
    "bc2gm": ("bc2gm", "BC2GM"),
    "conll": ("conll", "CoNLL"),
    "tsv": ("tsv", "TSV"),
    "csv": ("csv", "CSV"),
    "paragraphs": ("paragraphs", "plain text, hard-wrapped"),
    "lines": ("lines", "plain text, one document a line"),
}
# "text" is plain text in whichever of its two layouts fits.
_PLAIN = ("paragraphs", "lines")
INPUT_FORMATS = (*_READERS, "text")
# How each begins, in lower case. As plain text they would give authors, addresses or nothing.
_OTHER_EXPORTS = (
    (r"(?:.*\n)*?@(?:article|book|inproceedings|misc)\s*\{", "BibTeX (export RIS instead)"),
    (r"fn .*\nvr 1|pt [a-z]\nau ", "Web of Science's plain text (export RIS instead)"),
    (r"%0 .*\n%\w ", "EndNote's tagged format (export RIS instead)"),
    (r"scopus\nexport date", "Scopus's plain text (export RIS or CSV instead)"),
    (
        r"1: (?:.+\n){0,9}?.*\bpmid:\s[0-9]+[.;]",
        'PubMed\'s "Summary (text)", which has no abstracts (save in "PubMed" format instead)',
    ),
    (
        r"(?:pmids?\s+)?(?:[0-9]{6,8}[\s,;]+)+[0-9]*\Z",
        'a list of PMIDs with no text (search PubMed for them, and save in "PubMed" format)',
    ),
)


def choose_reader(source: Source) -> tuple[str, Callable[[Source], Iterator[Document]]]:
    """The format's description and its reader."""
    _refuse_foreign(source)
    asked = source.options.format
    candidates = tuple(_READERS) if asked is None else _PLAIN if asked == "text" else (asked,)
    if asked is None and source.head_bytes.startswith(decoding.ZIP_MAGIC):
        candidates = ("xlsx",)
    for name in candidates:
        module_name, description = _READERS[name]
        module = import_module(f"charchunk.formats.readers.{module_name}")
        if name == candidates[-1] or module.detect(source):
            break
    if asked is None and name in _PLAIN and (kind := _unsupported_kind(source)):
        raise InputError(source.name, f"this is {kind}; --input-format text reads it as it stands")
    return description, module.read


def _refuse_foreign(source: Source) -> None:
    if kind := decoding.foreign_kind(source.head_bytes):
        raise InputError(source.name, f"this is {kind}")
    if source.head_bytes.startswith(decoding.ZIP_MAGIC):
        if source.options.format not in (None, "xlsx"):
            raise InputError(source.name, "this is a workbook, a Word file or a zip archive")
    elif decoding.looks_binary(source.head):
        raise InputError(source.name, "this is binary data, not text (or it needs --encoding)")


def _unsupported_kind(source: Source) -> str | None:
    start = source.head.lstrip()[:1000].lower()
    if start.startswith(("<!doctype html", "<html")):
        return "a web page, not an export (in PubMed, use Save)"
    if start.startswith(("<?xml", "<!doctype")) or re.match(r"<\w[^<>]*>\s*<\w", start):
        return "XML, but not PubMed XML, JATS or BioC (from a reference manager, export RIS)"
    if any(re.match(r'\s*(\[\s*)?\{\s*("[^"]*"\s*:|$)', x) for x in source.filled_head_lines[1:3]):
        return "JSON with something else above it (remove that)"
    return next((kind for opening, kind in _OTHER_EXPORTS if re.match(opening, start)), None)
