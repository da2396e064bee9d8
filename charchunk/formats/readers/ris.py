"""RIS, as reference managers and most literature databases export it."""

import re
from collections import defaultdict
from collections.abc import Iterator

from charchunk.formats.markup import without_markup
from charchunk.formats.source import Source, unwrap, with_plain_tag
from charchunk.formats.tally import is_pmid
from charchunk.text.document import Document

_OPENING = re.compile(r"TY( {1,2})- *[A-Za-z]")
# What Ovid and Embase put between records.
_BETWEEN = re.compile(r"\d+\.?$|<\d+>$|Link to |Record #?\d+|https?://")
_PUBMED_LINK = re.compile(
    r"(?:pubmed\.ncbi\.nlm\.nih\.gov|nih\.gov/pubmed|europepmc\.org/\w+/(?i:MED))/([0-9]+)"
)
_PUBMED_NAME = re.compile("pubmed|medline|nlm", re.IGNORECASE)

_Fields = dict[str, list[list[str]]]


def _opening(source: Source) -> re.Match[str] | None:
    lines = map(with_plain_tag, source.filled_head_lines[:20])
    return next(filter(None, map(_OPENING.match, lines)), None)


def detect(source: Source) -> bool:
    return _opening(source) is not None


def read(source: Source) -> Iterator[Document]:
    # The standard has two spaces. Allowing one everywhere would make a tag of "IL - 6".
    gap = opening[1] if (opening := _opening(source)) else "  "
    field = re.compile(rf"([A-Z][A-Z0-9])(?:{gap}|  )-(?: |$)")
    fields: _Fields | None = None
    value: list[str] = []
    first = size = 0
    for number, line in _lines(source):
        match = field.match(line)
        if match and match[1] == "TY":
            if fields is not None:
                source.reject("this record has no ER line to end it", first)
            fields, value, first, size = defaultdict(list), [], number, 0
        elif fields is None:
            if match and match[1] in ("TI", "T1", "AB", "N2"):
                source.reject("this field is in no record: a TY line is missing", number)
            elif line.strip() and not _BETWEEN.match(line.strip()):
                source.pass_over(number)
        elif match and match[1] == "ER" and not line[match.end() :].strip():
            yield _document(source, fields)
            fields = None
        else:
            if match and match[1] != "ER":
                value = []
                fields[match[1]].append(value)
                line = line[match.end() :]
            value.append(line)
            size += len(line)
            source.check_size(size, first)
    if fields is not None:
        source.reject("the last record has no ER line: the file is cut short", first)


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    """Joining exports that lack a final newline leaves a TY on the end of an ER line."""
    for number, line in source.lines():
        line = with_plain_tag(line)
        if line.startswith("ER  -") and (joined := _OPENING.search(line, 5, 20)):
            yield number, "ER  -"
            line = line[joined.start() :]
        yield number, line


def _document(source: Source, fields: _Fields) -> Document:
    def values(*tags: str) -> list[str]:
        texts = (unwrap(value) for tag in tags for value in fields.get(tag, ()))
        return list(dict.fromkeys(filter(None, texts)))

    candidates = values("PM")
    if _PUBMED_NAME.search(" ".join(values("DB", "DP"))):
        candidates += values("AN", "ID")
    # Embase and Scopus keep the PMID in a custom field.
    candidates += values("C2") + _PUBMED_LINK.findall(" ".join(values("UR", "L2")))
    pmid = next(filter(is_pmid, candidates), "")
    own_id = pmid or next(iter(values("ID", "AN", "DO")), "")
    title = " ".join(values("TI", "T1") or values("CT", "BT")[:1])
    abstract = map(without_markup, values("AB", "N2"))
    return source.article(own_id, without_markup(title), abstract, universal=bool(pmid))
