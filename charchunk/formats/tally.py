"""What one pass over the files has met, for the closing summary."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial

from charchunk.errors import InputError, counted

_PAGE_BYTES = 1024


class IdSet:
    """Identifiers seen so far. PMIDs take a bit each, so that all of PubMed fits in 5 MB."""

    def __init__(self) -> None:
        self._pages: dict[int, bytearray] = defaultdict(partial(bytearray, _PAGE_BYTES))
        self._others: set[str] = set()

    def __contains__(self, identifier: str) -> bool:
        if not is_pmid(identifier):
            return identifier in self._others
        page, byte, bit = self._place(identifier)
        return bool(page[byte] & bit)

    def add(self, identifier: str) -> bool:
        """Whether it is new."""
        if not is_pmid(identifier):
            new = identifier not in self._others
            self._others.add(identifier)
            return new
        page, byte, bit = self._place(identifier)
        new = not page[byte] & bit
        page[byte] |= bit
        return new

    def _place(self, pmid: str) -> tuple[bytearray, int, int]:
        page, bit = divmod(int(pmid), 8 * _PAGE_BYTES)
        return self._pages[page], bit >> 3, 1 << (bit & 7)


def is_pmid(text: str) -> bool:
    return len(text) <= 8 and text.isascii() and text.isdigit() and text[0] != "0"


def looks_like_pmid(text: str) -> bool:
    """For a number of unknown origin. A shorter one is more likely to count rows."""
    return len(text) >= 7 and is_pmid(text)


@dataclass
class Tally:
    """`deleted` holds the PMID and version of each record that PubMed has withdrawn."""

    formats: Counter[str] = field(default_factory=Counter)
    documents: int = 0
    annotations: int = 0
    without_abstract: int = 0
    ids: IdSet = field(default_factory=IdSet)
    pmids: IdSet = field(default_factory=IdSet)
    repeated: int = 0
    first_repeated: str = ""
    deleted: list[tuple[str, int]] = field(default_factory=list)
    unused: Counter[str] = field(default_factory=Counter)
    moved: int = 0
    first_mismatch: str = ""
    stray_lines: int = 0
    first_stray: str = ""
    skipped: list[InputError] = field(default_factory=list)
    bytes_read: int = 0

    def lines(self) -> list[str]:
        formats = ", ".join(
            name if self.formats.total() == 1 else f"{name}: {counted(files, 'file')}"
            for name, files in self.formats.items()
        )
        read = f"Read {counted(self.documents, 'document')}"
        if self.annotations:
            read += f" with {counted(self.annotations, 'annotation')}"
        lines = [f"{read} ({formats})." if formats else f"{read}."]
        if not self.documents and not self.skipped and not self.deleted:
            lines.append("The input is empty: it holds no text to read.")
        if self.without_abstract:
            lines.append(f"{counted(self.without_abstract, 'record')} without an abstract.")
        if self.repeated:
            repeats = counted(self.repeated, "repeated identifier")
            lines.append(f"{repeats}, such as {self.first_repeated}; every copy was read.")
        if self.deleted:
            lines.append(f"{counted(len(self.deleted), 'PMID')} listed as deleted from PubMed.")
        if self.moved:
            moved = counted(self.moved, "annotation")
            lines.append(f"{moved} moved by a few characters, to where the quoted text is.")
        if self.unused:
            kinds = ", ".join(f"{number:,} {kind}" for kind, number in self.unused.items())
            unused = counted(self.unused.total(), "annotation")
            lines.append(f"{unused} could not be used: {kinds}.")
        return lines + self.losses()

    def losses(self) -> list[str]:
        """The lines that tell of text which was not read."""
        lines = []
        if self.stray_lines:
            stray = counted(self.stray_lines, "line")
            lines.append(f"{stray} outside any record, not read (the first: {self.first_stray}).")
        if self.skipped:
            lines.append(f"Skipped {counted(len(self.skipped), 'bad record')}:")
            lines.extend(f"  {error}" for error in self.skipped)
        return lines
