"""Where things are in a batch folder."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from charchunk.batch.lock import locked
from charchunk.batch.manifest import Entry, Manifest, Settings
from charchunk.batch.part import Footer, read_footer
from charchunk.batch.stored import MALFORMED, cause_of
from charchunk.errors import CharchunkError, InputError, UsageError
from charchunk.files import UNFINISHED_SUFFIX, PathLike, atomic_output
from charchunk.formats.inputs import unreadable
from charchunk.ranking.calibration import Calibration


class Folder:
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.resolved = self.path.resolve()
        self.manifest_path = self.path / "manifest.json"
        self._calibration_path = self.path / "calibration.json"
        # Alone in a folder, so that any Parquet reader can take them as one table.
        self._parts = self.path / "parts"

    def part_path(self, entry: Entry) -> Path:
        return self._parts / entry.part

    def holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.resolved)

    def uses(self, path: Path) -> bool:
        """Whether a file written at this path would harm the batch."""
        own = (self.manifest_path, self._calibration_path, self._parts)
        return any(path.resolve().is_relative_to(each.resolve()) for each in own)

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Take the folder for one run, and yield an empty place in it for that run's drafts."""
        if self.path.exists() and not self.manifest_path.exists():
            if not self.path.is_dir():
                raise UsageError(f"{self.path} is a file; -o names a folder for the parts")
            names = [path.name for path in self.path.iterdir() if not path.name.startswith(".")]
            if names and self.manifest_path.name not in names:
                raise UsageError(f"{self.path} holds other files; name a new or empty folder")
        drafts = self.resolved / UNFINISHED_SUFFIX
        own_drafts = drafts / os.urandom(6).hex()
        self._make(self.path)
        with locked(self.path / ".lock"):
            shutil.rmtree(drafts, ignore_errors=True)
            try:
                self._make(own_drafts)
                yield own_drafts
            finally:
                shutil.rmtree(drafts, ignore_errors=True)

    def _make(self, path: Path) -> None:
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise CharchunkError(f"{self.path}: cannot write: {error.strerror}") from error

    def accept(self, draft: Path, entry: Entry) -> None:
        self._make(self._parts)
        draft.replace(self.part_path(entry))

    def discard(self, entry: Entry) -> None:
        self.part_path(entry).unlink(missing_ok=True)

    def footer(self, entry: Entry, settings: Settings) -> Footer:
        """Raises `InputError` unless the entry's part is there, whole, and belongs here."""
        path = self.part_path(entry)
        if not path.exists():
            raise InputError(entry.name, "not searched yet")
        footer = read_footer(path)
        if (footer.input, footer.settings) != (entry.name, settings.fingerprint):
            raise InputError(str(path), "this part was made for another input or folder")
        return footer

    def read_manifest(self) -> Manifest:
        name = str(self.manifest_path)
        try:
            return Manifest.parse(self.manifest_path.read_bytes(), name)
        except (FileNotFoundError, NotADirectoryError):
            cause = "not a folder made by `charchunk batch`: it has no manifest.json"
            raise InputError(
                str(self.path), cause if self.path.exists() else "no such folder"
            ) from None
        except OSError as error:
            raise unreadable(name, error) from error

    def write_manifest(self, manifest: Manifest) -> None:
        with atomic_output(self.manifest_path) as stream:
            stream.write(manifest.to_bytes())

    def read_calibration(self) -> Calibration:
        """A copy of the model's, so that merging does not need the model."""
        try:
            stored = json.loads(self._calibration_path.read_bytes())
            return Calibration(np.array(stored["scores"], np.float64), str(stored["source"]))
        except (OSError, *MALFORMED) as error:
            cause = error.strerror if isinstance(error, OSError) else cause_of(error)
            remedy = "run `charchunk batch` again to restore it"
            raise InputError(str(self._calibration_path), f"{cause}; {remedy}") from error

    def write_calibration(self, calibration: Calibration) -> None:
        stored = {"source": calibration.source, "scores": calibration.scores.tolist()}
        with atomic_output(self._calibration_path) as stream:
            stream.write(json.dumps(stored).encode() + b"\n")
