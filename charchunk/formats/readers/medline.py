"""MEDLINE, which PubMed calls "PubMed format" and saves as .nbib or .txt."""

import re
from collections import defaultdict
from collections.abc import Iterator

from charchunk.formats.readers.pubmed_paragraphs import without_source_label
from charchunk.formats.source import Source, unwrap, with_plain_tag
from charchunk.text.document import Document

# A tag is padded to four characters.
_FIELD = re.compile(r"(?=.{4}-)([A-Z][A-Z0-9]{1,3}) *-(?: |$)")
_OPENING = re.compile(r"PMID- *[0-9]+\s*$|PMC - PMC[0-9]+\s*$")
_JOINED = re.compile(r"PMID- [0-9]+\s*$")

# For each tag, its values; for each value, its lines.
_Fields = dict[str, list[list[str]]]


def detect(source: Source) -> bool:
    return any(_OPENING.match(with_plain_tag(line)) for line in source.filled_head_lines[:10])


def read(source: Source) -> Iterator[Document]:
    fields: _Fields = defaultdict(list)
    value: list[str] = []
    tag = ""
    first = size = records = closed = 0
    after_gap = True
    for number, line in _lines(source):
        match = _FIELD.match(line)
        opens = match and (match[1] == "PMID" or (match[1] == "PMC" and after_gap))
        if opens and fields and (after_gap or "PMID" in fields):
            yield from _document(source, fields, first)
            records += 1
            closed += _is_closed(fields)
            fields = defaultdict(list)
        if match:
            if not fields:
                first, size = number, 0
            elif match[1] == "TI" and "TI" in fields and tag != "TI":
                source.reject("a second title: a record has lost its PMID line", number)
            tag, value = match[1], [line[match.end() :]]
            fields[tag].append(value)
        elif fields and (not after_gap or line.startswith(" ") or tag in ("TI", "AB", "OAB")):
            value.append(line)
        elif line.strip():
            source.pass_over(number)
        after_gap = not line
        size += len(line)
        source.check_size(size, first)
    if not fields:
        return
    # Nothing marks the end of a record, so a cut shows only as a last record unlike the others.
    unlike = not _is_closed(fields) and closed == records >= (1 if source.ends_in_mid_line else 3)
    in_mid_sentence = tag == "AB" and source.ends_in_mid_line and unwrap(value)[-1:].isalnum()
    if unlike or (in_mid_sentence and "OWN" in fields):
        source.reject("the last record stops before its SO line: the file is cut short", first)
    else:
        yield from _document(source, fields, first)


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    """Joining exports that lack a final newline leaves a PMID on the end of an SO line."""
    for number, line in source.lines():
        line = with_plain_tag(line)
        if "PMID- " in line and (joined := _JOINED.search(line, 6)):
            yield number, line[: joined.start()]
            yield number, joined[0]
        else:
            yield number, line


def _is_closed(fields: _Fields) -> bool:
    return "SO" in fields or "BTI" in fields


def _document(source: Source, fields: _Fields, line: int) -> Iterator[Document]:
    def values(*tags: str) -> list[str]:
        return [unwrap(value) for tag in tags for value in fields.get(tag, ())]

    title = " ".join(values("TI")) or " ".join(values("TT") or values("BTI"))
    abstract = values("AB") + [without_source_label(text) for text in values("OAB")]
    if not (title or abstract or _is_closed(fields)):
        source.reject("this record has no title, abstract or source: it is cut short", line)
    else:
        yield source.article(next(iter(values("PMID", "PMC")), ""), title, abstract)
