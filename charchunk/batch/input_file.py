"""Reading one file of a collection, with no knowledge of the others."""

import hashlib
import json
from array import array
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from charchunk.formats import Reading
from charchunk.formats.inputs import File, unreadable
from charchunk.formats.source import Options
from charchunk.formats.tally import is_pmid
from charchunk.lattice.lattice import Indices
from charchunk.text.document import Document

# Elsewhere a repeated PMID may be another passage of the same article, which must not be dropped.
_PUBMED_FORMATS = {"PubMed XML", "MEDLINE", "PubMed abstract text"}


def stamp_of(path: Path) -> str:
    """Changes whenever the content may have, and costs no reading."""
    try:
        status = path.stat()
    except OSError as error:
        raise unreadable(str(path), error) from error
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def sha256_of(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(str(path), error) from error


def reading_fingerprint(options: Options) -> str:
    """The flags that change what a file is read as. `skip_bad` changes only whether it can be."""
    return json.dumps([options.format, options.encoding, options.id_column, options.text_columns])


class InputFile(Reading):
    """Any id but a PMID gets the file's name before it, since another file may use it too."""

    def __init__(self, path: Path, name: str, options: Options) -> None:
        try:
            file = File(path)
        except OSError as error:
            raise unreadable(name, error) from error
        file.name = name
        super().__init__([file], options)
        self._name = name
        self._history = array("q")
        self._deletions_seen = 0

    def __iter__(self) -> Iterator[Document]:
        self._history, self._deletions_seen = array("q"), 0
        for document in super().__iter__():
            self._note_deletions()
            has_pmid = self.is_pmid(document.id)
            if self._is_pubmed:
                self._history.append(int(document.id) if has_pmid else 0)
            yield document if has_pmid else replace(document, id=f"{self._name}:{document.id}")
        self._note_deletions()

    @property
    def documents(self) -> int:
        return self._tally.documents

    def history(self) -> Indices:
        """See `revisions`."""
        return np.array(self._history, np.int64)

    def notes(self) -> list[str]:
        """Warnings, and the lines of the summary that tell of text which was not searched."""
        tally = self._tally
        losses = type(tally)(
            stray_lines=tally.stray_lines, first_stray=tally.first_stray, skipped=tally.skipped
        )
        return [*sorted(self._warned), *losses.lines()[1:]]

    @property
    def _is_pubmed(self) -> bool:
        return not _PUBMED_FORMATS.isdisjoint(self._tally.formats)

    def _note_deletions(self) -> None:
        deleted = self.deleted[self._deletions_seen :]
        self._deletions_seen += len(deleted)
        self._history.extend(-int(pmid) for pmid in deleted if is_pmid(pmid))

    def _warn_once(self, message: str) -> None:
        # A worker's standard error may be on another machine.
        self._warned.add(message)
