"""Matching the files of one run with those that a folder already knows."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path

from charchunk.batch.folder import Folder
from charchunk.batch.input_file import reading_fingerprint, sha256_of, stamp_of
from charchunk.batch.manifest import Entry, Manifest
from charchunk.batch.part import Footer
from charchunk.errors import InputError, UsageError
from charchunk.files import PathLike
from charchunk.formats.inputs import find_inputs
from charchunk.formats.source import Options

# The National Library of Medicine numbers its files in the order in which they apply.
_NLM_NAME = re.compile(r"(?:pubmed|medline)([0-9]{2})n([0-9]+)\.xml(?:\.gz)?")

# Absolute paths in the order given, each with the reason why it cannot be read, if there is one.
Files = dict[Path, InputError | None]


@dataclass
class Plan:
    """`inputs` is the manifest's new list. The parts of `pending` and `forgotten` must go."""

    inputs: list[Entry]
    pending: list[tuple[Entry, Path]] = field(default_factory=list)
    current: list[Entry] = field(default_factory=list)
    failures: list[InputError] = field(default_factory=list)
    forgotten: list[Entry] = field(default_factory=list)
    others: list[Entry] = field(default_factory=list)


def find_files(sources: Sequence[PathLike], folder: Folder) -> Files:
    files: Files = {}
    for source in sources:
        try:
            paths = [found.path for found in find_inputs(source)]
        except InputError as error:
            files[_absolute(Path(source))] = error
            continue
        if None in paths:
            raise UsageError("batch must be able to read a file again, so it cannot take a pipe")
        outside = [path for path in paths if path and not folder.holds(path)]
        if not outside:
            raise UsageError(f"{source} is within the output folder; name another folder with -o")
        files.update(dict.fromkeys(map(_absolute, outside)))
    return files


def _absolute(path: Path) -> Path:
    """A link keeps its own name, by which the user knows the file."""
    return path.parent.resolve() / path.name


def make_plan(
    files: Files, folder: Folder, manifest: Manifest, options: Options, prune: bool
) -> Plan:
    """Changes entries of the manifest, but nothing on disk."""
    places = {path: _place(path, folder) for path in files}
    # A name that never led to a file was a slip, unless it is given again.
    known = [entry for entry in manifest.inputs if entry.stamp]
    register = _Register(known, set(places.values()), folder, manifest)
    named = {path: register.entry_for(path, place) for path, place in places.items()}
    plan = Plan(_in_order(register.entries, list(named.values())))
    for path, entry in named.items():
        try:
            if error := files[path]:
                raise error
            stamp = stamp_of(path)
            footer = register.footer(entry)
            if (
                footer is not None
                and footer.reading == reading_fingerprint(options)
                and (stamp == entry.stamp or footer.sha256 == sha256_of(path))
            ):
                plan.current.append(entry)
            else:
                plan.pending.append((entry, path))
            entry.stamp, entry.error = stamp, None
        except InputError as error:
            entry.error = str(error)
            plan.failures.append(error)
    names = {entry.name for entry in named.values()}
    plan.others = [entry for entry in plan.inputs if entry.name not in names]
    if prune:
        if plan.failures:
            raise UsageError(f"{plan.failures[0]}; --prune does nothing while a name is wrong")
        plan.forgotten, plan.others = plan.others, []
        plan.inputs = [entry for entry in plan.inputs if entry.name in names]
    return plan


def _place(path: Path, folder: Folder) -> str:
    with suppress(ValueError):  # On Windows, no relative path leads to another drive.
        path = Path(os.path.relpath(path, folder.resolved))
    return path.as_posix()


class _Register:
    """Finds the entry for a file: the one at its place, or the one it moved from, or a new one."""

    def __init__(
        self, entries: list[Entry], places: set[str], folder: Folder, manifest: Manifest
    ) -> None:
        self.entries = entries
        self._folder, self._settings = folder, manifest.settings
        self._at_place = {entry.path: entry for entry in entries}
        self._names = {entry.name for entry in entries}
        self._parts = {entry.part.lower() for entry in entries}
        self._unclaimed: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            if entry.path not in places:
                self._unclaimed[Path(entry.path).name].append(entry)

    def footer(self, entry: Entry) -> Footer | None:
        with suppress(InputError):
            return self._folder.footer(entry, self._settings)
        return None

    def entry_for(self, path: Path, place: str) -> Entry:
        if place in self._at_place:
            return self._at_place[place]
        for entry in self._unclaimed[path.name]:
            if self._has_moved(entry, path):
                self._unclaimed[path.name].remove(entry)
                entry.path = place
                return entry
        name = self._new_name(path)
        self.entries.append(Entry(name, place, self._new_part(name)))
        return self.entries[-1]

    def _has_moved(self, entry: Entry, path: Path) -> bool:
        """The same name is not enough: the rows of a different file must not be replaced."""
        if footer := self.footer(entry):
            with suppress(InputError):
                return footer.sha256 == sha256_of(path)
            return False
        return path.is_file() and not (self._folder.resolved / entry.path).exists()

    def _new_name(self, path: Path) -> str:
        """The file's name, with as many of its folders as it takes to be unique."""
        tails = ("/".join(path.parts[-size:]) for size in range(1, len(path.parts)))
        numbered = (f"{path.name}-{number}" for number in count(2))
        name = next(name for name in chain(tails, numbered) if name not in self._names)
        self._names.add(name)
        return name

    def _new_part(self, name: str) -> str:
        """Safe on any file system. Parquet readers pass over names that start with . or _."""
        stem = re.sub(r"[^A-Za-z0-9._-]+", "-", name)[-80:].lstrip("._-") or "part"
        parts = chain([f"{stem}.parquet"], (f"{stem}-{number}.parquet" for number in count(2)))
        part = next(part for part in parts if part.lower() not in self._parts)
        self._parts.add(part.lower())
        return part


def _in_order(entries: list[Entry], named: list[Entry]) -> list[Entry]:
    """As first met; but this run's files as it gives them, and NLM's by their numbers."""
    entries = _rearranged(entries, named)
    numbers = {
        entry.name: (int(match[1]), int(match[2]))
        for entry in entries
        if (match := _NLM_NAME.fullmatch(Path(entry.path).name))
    }
    from_nlm = [entry for entry in entries if entry.name in numbers]
    return _rearranged(entries, sorted(from_nlm, key=lambda entry: numbers[entry.name]))


def _rearranged(entries: list[Entry], some: list[Entry]) -> list[Entry]:
    """`some` of the entries trade places so as to stand in their own order."""
    names, in_turn = {entry.name for entry in some}, iter(some)
    return [next(in_turn) if entry.name in names else entry for entry in entries]
