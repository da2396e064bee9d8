"""PubMed's "Abstract (text)" export.

A record is a run of mostly unlabelled paragraphs: citation, title, authors, addresses, notices,
abstract, copyright, identifiers. A paragraph is left out only when it is recognised as something
other than prose, so that a layout never seen before costs false candidates and not recall.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from charchunk.formats.readers import pubmed_paragraphs as kinds
from charchunk.formats.source import Source, unwrap
from charchunk.text.document import Document

_NUMBER = re.compile(r"([0-9]{1,9})[.:] ")
_JOURNAL_AND_DATE = r"[^.]{1,150}\. (?:1[789]|20)\d\d\b[^.;:]{0,30}[;:.]"
_CITATION = re.compile(rf"(?:\d{{1,9}}[.:] )?{_JOURNAL_AND_DATE}")
_FIRST_CITATION = re.compile(rf"(?<![0-9 ])1\. {_JOURNAL_AND_DATE}.{{0,200}}$")
# What follows the digits may be the "1. " that opens another export.
_PMID = re.compile(r"PMID:\s*([0-9]{1,9}?)(?:\s*\[[^\]]*\])*\s*(?:$|\ufeff?(1\. \S.*))")
_OTHER_IDS = ("DOI:", "PMCID:")
_CONFLICT = re.compile(r"Conflicts? of interests?( statement)?:", re.IGNORECASE)


@dataclass
class _Record:
    line: int
    paragraphs: list[list[str]] = field(default_factory=list)
    pmid: str = ""
    size: int = 0

    def is_followed_by(self, text: str) -> bool:
        """Whether a paragraph opens the next record."""
        number = _NUMBER.match(text)
        if self.pmid:
            return bool(number or _is_citation(text))
        own = _NUMBER.match(self.paragraphs[0][0].lstrip())
        in_turn = number and own and int(number[1]) in (1, int(own[1]) + 1)
        return bool(in_turn) and _is_citation(text)


def _is_citation(text: str) -> bool:
    return len(text) < 500 and bool(_CITATION.match(text))


def detect(source: Source) -> bool:
    opening = [
        unwrap(text.split("\n")) for text in re.split(r"\n\s*\n", source.head.strip(), maxsplit=3)
    ]
    if "PMID:" in source.head and any(
        _PMID.match(line.strip()) for line in source.head.split("\n")
    ):
        return bool(_NUMBER.match(opening[0])) or any(map(_is_citation, opening[:3]))
    # The first record may be cut short, or have thousands of authors.
    cited = _NUMBER.match(opening[0]) and _is_citation(opening[0])
    return bool(cited) and ("\nAuthor information:" in source.head or "(1), " in opening[-1])


def read(source: Source) -> Iterator[Document]:
    record: _Record | None = None
    for line, lines, pmid in _paragraphs(source):
        text = unwrap(lines)
        opens = record.is_followed_by(text) if record else _NUMBER.match(text) or _is_citation(text)
        if opens:
            if record:
                if not record.pmid:
                    source.warn(f"{source.name}, line {record.line}: this record has no PMID line")
                yield _document(source, record)
            record = _Record(line)
        if record is None:
            source.pass_over(line, len(lines))
        elif pmid and record.pmid:
            source.reject(f"the record of PMID {pmid} does not begin with a citation", line)
        elif pmid:
            record.pmid = pmid
        elif not _CONFLICT.match(text):
            record.paragraphs.append(lines)
            record.size += len(text)
            source.check_size(record.size, record.line)
    if record and record.pmid:
        yield _document(source, record)
    elif record:
        source.reject("the last record has no PMID line: the file is cut short", record.line)


def _paragraphs(source: Source) -> Iterator[tuple[int, list[str], str]]:
    """Line number, lines and PMID; identifiers, and exports joined end to end, are set apart."""
    for first, lines in source.paragraphs():
        start = 0
        for index, line in enumerate(lines):
            if "PMID:" not in line or not (match := _PMID.match(line.strip())):
                continue
            # Identifiers may follow the abstract with no empty line between.
            recent = range(max(start, index - 4), index)
            end = next((at for at in recent if lines[at].lstrip().startswith(_OTHER_IDS)), index)
            is_last = index == len(lines) - 1 and lines[index - 1].rstrip().endswith(".")
            if end == index > start and not (is_last or match[2]):
                continue  # a wrapped abstract that cites a PMID
            if end > start:
                yield first + start, lines[start:end], ""
            yield first + index, [], match[1]
            lines[index] = match[2] or ""
            start = index if match[2] else index + 1
        rest = lines[start:]
        if rest and _CONFLICT.match(rest[0]):
            joined = _FIRST_CITATION.search(unwrap(rest[-5:]))
            rest = [joined[0]] if joined else []
        if rest:
            yield first + start, rest, ""


def _document(source: Source, record: _Record) -> Document:
    paragraphs = [lines for lines in record.paragraphs if not kinds.is_labelled(lines)]
    texts = [unwrap(lines) for lines in paragraphs]
    if texts and (number := _NUMBER.match(texts[0])):
        texts[0] = texts[0][number.end() :]
    texts = [text for text in texts if text != "RETRACTED ARTICLE"]
    # A book's record begins with its title, and is cited after the authors.
    book = any(map(kinds.is_book_citation, texts[1:4])) and not _is_citation(texts[0])
    if not book:
        texts = texts[1:]
    title, *body = texts or [""]
    if book:
        body = [text for text in body if not kinds.is_book_citation(text)]
    if body and kinds.is_authors(body[0]):
        del body[0]
    while body and kinds.is_address(body[0]):
        del body[0]
    abstract = [
        kinds.without_source_label(text)
        for index, text in enumerate(body)
        if not kinds.is_copyright(text, after_abstract=index > 0)
    ]
    return source.article(record.pmid, title, abstract)
