"""brat standoff: a folder with NAME.txt and NAME.ann for each document."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import quote

from charchunk.errors import CharchunkError
from charchunk.files import UNFINISHED_SUFFIX
from charchunk.formats.writers.common import one_line, probability_text
from charchunk.text.document import Document

_LONGEST_NAME = 180
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)", re.IGNORECASE)
_LINE = re.compile("[^\n\r]+")


def write(documents: Iterable[Document], target: Path) -> None:
    """The folder appears whole or not at all, and never replaces anybody's annotations."""
    folder = target.resolve()
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CharchunkError(f"{target}: brat output needs a new or empty folder")
    draft = folder.with_name(f".{folder.name[:100]}.{os.urandom(4).hex()}{UNFINISHED_SUFFIX}")
    copies: dict[str, int] = {}
    try:
        draft.mkdir()
        for document in documents:
            name = _unused_name(document.id, copies)
            for ending, text in (("txt", document.text), ("ann", "".join(_standoff(document)))):
                (draft / f"{name}.{ending}").write_bytes(text.encode("utf-8", "replace"))
        if folder.exists():
            for file in draft.iterdir():
                file.replace(folder / file.name)
        else:
            draft.replace(folder)
    except OSError as error:
        raise CharchunkError(f"{target}: cannot write: {error.strerror or error}") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _unused_name(document_id: str, copies: dict[str, int]) -> str:
    """The id, percent-encoded so that it is one harmless file name on any system."""
    name = quote(document_id, safe="", errors="replace").replace("~", "%7E") or "_"
    if name.startswith(".") or _WINDOWS_DEVICE.match(name):
        name = f"%{ord(name[0]):02X}{name[1:]}"
    if len(name) > _LONGEST_NAME:
        name = f"{name[:_LONGEST_NAME]}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    # Some file systems ignore case.
    copy = copies[name.lower()] = copies.get(name.lower(), 0) + 1
    return name if copy == 1 else f"{name}~{copy}"


def _standoff(document: Document) -> Iterator[str]:
    for number, mention in enumerate(document.mentions, 1):
        # brat wants a mention that runs over a line break as one fragment for each line.
        pieces = list(_LINE.finditer(document.text, mention.start, mention.end))
        spans = ";".join(f"{piece.start()} {piece.end()}" for piece in pieces)
        quoted = one_line(" ".join(piece[0] for piece in pieces))
        kind = "_".join(mention.type.split())
        yield f"T{number}\t{kind} {spans or f'{mention.start} {mention.end}'}\t{quoted}\n"
        if mention.probability is not None:
            note = f"probability={probability_text(mention.probability)}"
            yield f"#{number}\tAnnotatorNotes T{number}\t{note}\n"
