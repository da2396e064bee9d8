"""PubTator: `ID|t|title`, `ID|a|abstract`, then a tab-separated line for each annotation."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from charchunk.formats.labels import NUMBER, Labels, to_probability
from charchunk.formats.source import Source
from charchunk.text.document import Document, Mention

_PASSAGE = re.compile(r"([^|\t]{1,300})\|([ta])\|")
_OFFSET = re.compile(f"-?{NUMBER}")


@dataclass
class _Record:
    id: str
    title: str
    abstract: str | None = None
    annotations: list[tuple[int, list[str]]] = field(default_factory=list)


def detect(source: Source) -> bool:
    ids = [match[1] for line in source.filled_head_lines[:3] if (match := _PASSAGE.match(line))]
    return any(" " not in own_id.strip() or ids.count(own_id) > 1 for own_id in ids)


def read(source: Source) -> Iterator[Document]:
    record: _Record | None = None
    for number, line in source.lines():
        if not line.strip():
            continue
        if passage := _PASSAGE.match(line):
            own_id, text = passage[1].strip(), line[passage.end() :]
            if passage[2] == "t":
                if record:
                    yield _document(source, record)
                record = _Record(own_id, text)
            elif record and record.id == own_id and record.abstract is None:
                record.abstract = text
            else:
                source.reject(f"the abstract of {own_id} does not follow its |t| line", number)
        elif len(fields := line.split("\t")) < 4:
            if record or not line.startswith("#"):
                source.reject("not a PubTator title, abstract or annotation line", number)
        elif record and fields[0].strip() == record.id:
            record.annotations.append((number, fields))
        else:
            source.reject(f"an annotation of {fields[0][:40]} is not under its text", number)
    if record:
        yield _document(source, record)


def _document(source: Source, record: _Record) -> Document:
    text = f"{record.title} {record.abstract}" if record.abstract else record.title
    source.tally.without_abstract += not record.abstract
    labels = Labels(source, text)
    for number, fields in record.annotations:
        _, start, end, quoted, *rest = fields
        if _OFFSET.fullmatch(start) and _OFFSET.fullmatch(end) and rest and rest[0].strip():
            probability = to_probability(rest[2]) if len(rest) > 2 else None
            labels.add(Mention(int(start), int(end), rest[0].strip(), probability), quoted, number)
        elif _is_relation(fields):
            labels.unused("relations")
        else:
            source.reject("an annotation needs an id, start, end, text and type", number)
    return Document(source.identify(record.id, universal=True), text, labels.mentions())


def _is_relation(fields: list[str]) -> bool:
    """A relation has a type and two concepts, which may be numbers, and perhaps its novelty."""
    novelty = [extra.strip() for extra in fields[4:] if extra.strip()]
    if not fields[1][:1].isalpha():
        return False
    return not _OFFSET.fullmatch(fields[2]) or novelty in ([], ["Novel"], ["No"], ["None"])
