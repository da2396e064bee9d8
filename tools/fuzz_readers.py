"""Seeds and checks for fuzzing the readers. See `fuzz`.

An input's first byte picks the format, its second picks the flags, and the rest is the file.
"""

import gzip
import io
import pkgutil
import runpy
import shutil
import zipfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from charchunk.errors import CharchunkError
from charchunk.evaluation.predictions import read_predictions
from charchunk.formats import DOCUMENT_FORMATS, read, readers, write_documents
from charchunk.text.document import Document, Mention

_SAMPLES = Path(__file__).parents[1] / "tests" / "formats" / "format_samples.py"
_FAMILIES = {
    "citations": ("pubmed-text", "medline", "ris"),
    "xml": ("pubmed-xml", "jats", "bioc-xml"),
    "json": ("jsonl", "bioc-json"),
    "tables": ("csv", "tsv"),
    "workbook": ("xlsx",),
    "annotations": ("pubtator", "conll", "bc2gm", "brat"),
    "text": ("lines", "paragraphs"),
}
_LABELLED = [
    Document("P00000001T0000", "On p53. TNF-α too.", (Mention(3, 6, "G", 0.5), Mention(8, 13))),
    Document("P00000002T0000", "Abl acts", (Mention(0, 3),), sentences=(((0, 3), (4, 8)),)),
]
_PREDICTIONS = [
    b"doc_id\tstart\tend\ttext\ttype\tprobability\nP00000001T0000\t3\t6\tp53\tGene\t0.5\n",
    b'id;begin;stop;rank\n"P00000002T0000";0;3.0;1\n',
    b'{"doc_id": "P00000001T0000", "start": 3, "end": 6, "score": "50%"}\n',
    b'{"id": "P00000002T0000", "text": "Abl acts", "mentions": [[0, 3, "Gene"]]}\n',
    b"P00000001T0000|2 4|p53\n",
]


class _Case(NamedTuple):
    """`part` is what the fuzzer replaces: one of `files`, which for a workbook are zipped."""

    format: str
    files: dict[str, bytes]
    part: str


def prepare(target: str, scratch: Path) -> tuple[list[bytes], Callable[[bytes], None]]:
    for module in pkgutil.iter_modules(readers.__path__, f"{readers.__name__}."):
        import_module(module.name)
    if target == "predictions":

        def check_predictions(data: bytes) -> None:
            read_predictions(_fresh(scratch, {"list": data}) / "list", _LABELLED)

        return _PREDICTIONS, check_predictions
    samples = runpy.run_path(str(_SAMPLES))["FILES"]
    samples["paragraphs"] = b"A line that is wrapped\nin two.\n\nAnother one.\n"
    cases = [case for format in _FAMILIES[target] for case in _cases(format, samples, scratch)]

    def check(data: bytes) -> None:
        number, flags = data[:2].ljust(2, b"\0")
        _check(cases[number % len(cases)], flags, data[2:], scratch)

    seeds = [
        bytes([number, flags]) + case.files[case.part]
        for number, case in enumerate(cases)
        for flags in (0, 1, 3)
    ]
    return seeds, check


def _cases(format: str, samples: dict[str, bytes], scratch: Path) -> list[_Case]:
    sets = []
    if format == "xlsx":
        archive = zipfile.ZipFile(io.BytesIO(samples[format]))
        sets.append({x: archive.read(x) for x in archive.namelist() if "theme" not in x})
    elif format in samples:
        sets.append({"corpus.in": samples[format]})
    if format in DOCUMENT_FORMATS:
        write_documents(_LABELLED, _fresh(scratch, {}) / "corpus.in", format)
        sets.append({x.name: x.read_bytes() for x in sorted(scratch.rglob("*")) if x.is_file()})
    return [_Case(format, files, part) for files in sets for part in files]


def _check(case: _Case, flags: int, content: bytes, scratch: Path) -> None:
    is_named, skip_bad, is_gzipped, output = flags & 1, flags & 2, flags & 4, flags >> 3
    files = {**case.files, case.part: content}
    if case.format == "xlsx":
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, member in files.items():
                archive.writestr(name, member)
        files = {"book": packed.getvalue()}
    if is_gzipped:
        files = {name: gzip.compress(member, 1, mtime=0) for name, member in files.items()}
    format = case.format if is_named else None
    reading = read(_fresh(scratch, files), format=format, skip_bad=bool(skip_bad))
    try:
        documents = list(reading)
    except CharchunkError as error:
        if skip_bad or str(scratch) not in str(error):
            raise AssertionError("an error despite skip_bad, or one that names no file") from error
        raise
    for document in documents:
        spans = (*document.mentions, *document.alternatives)
        if not (document.id and all(0 <= x.start < x.end <= len(document.text) for x in spans)):
            raise AssertionError("a document with no id, or a mention outside its text")
    reading.summary()
    # What can be read must also be fit to write.
    formats = list(DOCUMENT_FORMATS)
    write_documents(documents, scratch / "converted", formats[output % len(formats)])


def _fresh(folder: Path, files: dict[str, bytes]) -> Path:
    shutil.rmtree(folder)
    folder.mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder
