"""Finding the identifier, title and abstract among a table's columns or a JSON object's keys."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from charchunk.formats.markup import without_markup
from charchunk.formats.source import Options, Source
from charchunk.text.document import Document

# In order of preference, in lower case and without spaces or punctuation.
_PMIDS = ("pmid", "medlinepmid", "pubmedid", "pubmed", "pm")
_OTHER_IDS = (
    # Web of Science's accession number comes before its ID column, which holds keywords.
    *("ut", "utuniquewosid", "id", "docid", "documentid", "identifier", "recordid", "articleid"),
    *("paperid", "externalid", "uid", "key", "accessionnumber", "embaseaccessionid", "pui"),
    *("pmcid", "eid", "doi"),
)
_TITLES = ("title", "articletitle", "documenttitle", "primarytitle", "papertitle", "ti")
_ABSTRACTS = (
    *("abstract", "abstracts", "abstractnote", "abstracttext", "ab", "notesabstract"),
    *("originalabstract", "otherabstract"),
)
_TEXTS = ("text", "fulltext", "body", "content", "contents", "sentence")
# What R, Excel and Scopus write in an empty cell.
_MISSING = {"NA", "N/A", "#N/A", "[No abstract available]"}
_GROUPED = re.compile(r"[0-9]{1,3}(?:[,.'\s][0-9]{3})+")
_SCIENTIFIC = re.compile(r"([1-9])(?:[.,]([0-9]+))?[Ee]\+0?([0-9])")
PREAMBLE_ROWS = 50

Row = tuple[int, list[str]]


def column_key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold() or name.strip()


def cell_text(value: object) -> str:
    # pandas writes a missing value as NaN.
    return "" if value is None or value != value else str(value)


@dataclass(frozen=True)
class Columns:
    """Positions in a row. `body` is the abstract, or any other text.

    `cited` are a title and abstracts, which may hold markup. Other text is read as it stands.
    """

    pmid: list[int]
    ids: list[int]
    title: list[int]
    body: list[int]
    cited: list[int]

    @classmethod
    def find(cls, names: Sequence[str], options: Options) -> "Columns | None":
        """None if there is no text among `names`, or if one that the user asked for is missing."""
        keys = [column_key(name) if len(name) < 200 else "" for name in names]

        def positions(wanted: Iterable[str]) -> list[int]:
            return [
                at for name in wanted if name in keys for at, key in enumerate(keys) if key == name
            ]

        asked = [*options.text_columns, *filter(None, [options.id_column])]
        if not all(column_key(name) in keys for name in asked):
            return None
        pmid, ids = positions(_PMIDS), positions(_OTHER_IDS)
        if options.id_column:
            ids = positions([column_key(options.id_column)])
            pmid = [at for at in pmid if at in ids]
        cited = positions(_TITLES + _ABSTRACTS)
        if options.text_columns:
            return cls(pmid, ids, [], positions(map(column_key, options.text_columns)), cited)
        title, body = positions(_TITLES)[:1], positions(_ABSTRACTS + _TEXTS)
        body = body or positions(["summary"])
        return cls(pmid, ids, title, body, cited) if title or body else None

    @property
    def kinds(self) -> int:
        """How many of identifier, title and body there are."""
        return bool(self.pmid + self.ids) + bool(self.title) + bool(self.body)

    def identifier(self, source: Source, cells: Sequence[str]) -> tuple[str, bool]:
        """The row's own id, or "", and whether it is a PMID."""
        for at in self.pmid + self.ids:
            if (own := cells[at].strip()) and own not in _MISSING:
                if at in self.pmid:
                    return _restored_pmid(source, own), True
                return _without_point(own), False
        return "", False

    def document(self, source: Source, cells: Sequence[str]) -> Document:
        title = self._text(cells, self.title[0]) if self.title else ""
        body = dict.fromkeys(self._text(cells, at) for at in self.body)
        own_id, is_pmid = self.identifier(source, cells)
        return source.article(own_id, title, body, universal=is_pmid)

    def _text(self, cells: Sequence[str], at: int) -> str:
        text = _on_one_line(cells[at])
        if at not in self.cited:
            return text
        return "" if text in _MISSING else without_markup(text)


def _without_point(own_id: str) -> str:
    """A column of numbers with gaps comes back from pandas or Excel as floats."""
    return re.sub(r"^([0-9]+)\.0$", r"\1", own_id)


def _restored_pmid(source: Source, cell: str) -> str:
    """A spreadsheet saves a number as it shows it: 31,000,001 or 3.1000001E+07."""
    if _GROUPED.fullmatch(cell):
        return re.sub("[^0-9]", "", cell)
    if scientific := _SCIENTIFIC.fullmatch(cell):
        first, rest, exponent = scientific.groups("")
        if len(rest) >= int(exponent):
            return first + rest[: int(exponent)]
        source.warn(
            f"{source.name} has PMIDs in scientific notation, which may have lost digits; "
            "format that column as text and save it again"
        )
    return _without_point(cell)


def _on_one_line(text: str) -> str:
    return (
        text.replace("\r\n", " ").replace("\n", " ").replace("\r", " ").replace("\t", " ").strip()
    )


def missing_columns(names: Iterable[str], options: Options, noun: str = "column") -> str:
    listed = ", ".join(islice((name[:30] for name in names if name.strip()), 12))
    asked = [*options.text_columns, *filter(None, [options.id_column])]
    if asked:
        return f"expected a {noun} named {' and one named '.join(asked)}, but found: {listed}"
    remedy = "name one with --text-column" + (", or add a header row" if noun == "column" else "")
    return f"no title, abstract or text {noun} among: {listed}; {remedy}"


def find_header(rows: Sequence[Row], options: Options) -> tuple[int, Columns] | None:
    """Which row is the header: the one that names most of what we look for, or the first such."""
    found = [
        (index, columns)
        for index, (_, cells) in enumerate(rows)
        if (columns := Columns.find(cells, options))
    ]
    return max(found, key=lambda pair: pair[1].kinds, default=None)


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(cell.strip() for cell in row[1]))


def read_table(
    source: Source, names: list[str], columns: Columns, rows: Iterable[Row]
) -> Iterator[Document]:
    """A document for each row but the header, which joined exports repeat."""
    if not columns.body:
        remedy = (
            'PubMed\'s CSV has no abstracts: save in "PubMed" format instead.'
            if "NIHMS ID" in names
            else "Export the abstracts too, or name the columns to read with --text-column."
        )
        source.warn(f"{source.name} has no abstract column, so only titles are searched. {remedy}")
    for _, cells in rows:
        if cells != names:
            yield columns.document(source, cells + [""] * (len(names) - len(cells)))
