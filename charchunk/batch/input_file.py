"""Reading one file of a collection, with no knowledge of the others."""

import hashlib
import json
from array import array
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from charchunk.batch.revisions import key_of
from charchunk.formats.inputs import File, unreadable
from charchunk.formats.reading import documents_in
from charchunk.formats.source import Options, Source
from charchunk.formats.tally import Tally, is_pmid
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


class InputFile:
    """For one pass. Any id but a PMID gets the file's name before it: other files may use it."""

    def __init__(self, path: Path, name: str, options: Options) -> None:
        try:
            file = File(path)
        except OSError as error:
            raise unreadable(name, error) from error
        file.name = name
        self._tally = Tally()
        # Kept rather than shown, since a worker's standard error may be on another machine.
        self._warnings: set[str] = set()
        self._source = Source(file, options, self._tally, self._warnings.add)
        self._history = array("q")

    def __iter__(self) -> Iterator[Document]:
        source = self._source
        for document in documents_in(source):
            self._take_deletions()
            has_pmid = document.id in self._tally.pmids
            if not _PUBMED_FORMATS.isdisjoint(self._tally.formats):
                self._history.append(key_of(int(document.id), source.version) if has_pmid else 0)
            yield document if has_pmid else replace(document, id=f"{source.name}:{document.id}")
        self._take_deletions()

    @property
    def documents(self) -> int:
        return self._tally.documents

    def history(self) -> Indices:
        """See `revisions`."""
        return np.array(self._history, np.int64)

    def notes(self) -> list[str]:
        """Warnings, and what was not searched."""
        return [*sorted(self._warnings), *self._tally.losses()]

    def _take_deletions(self) -> None:
        for pmid, version in self._tally.deleted:
            if is_pmid(pmid):
                self._history.append(-key_of(int(pmid), version))
        self._tally.deleted.clear()
