"""The public corpora in data/corpora.tsv: found or downloaded, and checked against their hashes."""

import csv
import hashlib
import sys
from collections.abc import Sequence
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote
from urllib.request import urlopen

from charchunk.errors import InputError
from charchunk.files import atomic_output
from tools.bootstrap import ROOT

DOWNLOADS = ROOT / "corpora"
GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 60


class CorpusFile(NamedTuple):
    file: str  # its place in a corpus folder
    repository: str
    commit: str
    path: str
    sha256: str

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


def listed_files() -> list[CorpusFile]:
    with (ROOT / "data" / "corpora.tsv").open(encoding="utf-8", newline="") as stream:
        return [CorpusFile(**row) for row in csv.DictReader(stream, delimiter="\t")]


def corpus_folder(given: Path | None) -> Path:
    """A folder that holds every listed file: `given`, which is only read, or else a download."""
    if given is None:
        download(listed_files(), DOWNLOADS, GITHUB)
        return DOWNLOADS
    check(listed_files(), given)
    return given


def check(files: Sequence[CorpusFile], folder: Path) -> None:
    for entry in files:
        path = folder / entry.file
        source = f"{entry.path} in {entry.repository} at commit {entry.commit}"
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(str(path), f"{error.strerror}; it should be {source}") from error
        if not entry.matches(content):
            raise InputError(str(path), f"its SHA-256 is not that of {source}")


def download(files: Sequence[CorpusFile], folder: Path, server: str) -> None:
    """Fetch the files that `folder` lacks or holds damaged."""
    for entry in files:
        path = folder / entry.file
        if path.is_file() and entry.matches(path.read_bytes()):
            continue
        url = f"{server}/{entry.repository}/{entry.commit}/{quote(entry.path)}"
        print(f"Downloading {entry.file}", file=sys.stderr)
        try:
            with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
                content = response.read()
        except (OSError, HTTPException) as error:
            cause = f"cannot download ({error}); try again, or name a copy with --corpora DIR"
            raise InputError(url, cause) from error
        if not entry.matches(content):
            raise InputError(url, "its SHA-256 is not the one in data/corpora.tsv")
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_output(path) as stream:
            stream.write(content)
