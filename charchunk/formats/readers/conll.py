"""CoNLL: a token a line with its tag last, and an empty line after each sentence.

A document is a sentence, or all the sentences after a `-DOCSTART-` line. Its text is its tokens
with a space between them. Tags in IO, BIO or BIOES mark mentions; any other kind, such as parts of
speech, makes each token a mention of that type.
"""

import re
from collections.abc import Iterator, Sequence

from charchunk.formats.source import Source
from charchunk.text.document import Document, Mention

_CHUNK_TAG = re.compile(r"O|[BIESLU](?:[-_].+)?")
_OTHER_TAG = re.compile(r"[A-Z][A-Z$|+-]{0,9}|[^\w\s]{1,2}|-[LR][RSC]B-")
_COMMENT = re.compile(r"# ?([\w.]+(?: id)?) = ?(.*)")
_ID_KEYS = ("doc_id", "newdoc id", "id")
_DOCUMENT_START = "-DOCSTART-"
_NAMED_START = re.compile(r"-DOCSTART- (id)=([^\t]*)")

_Sentence = list[tuple[str, str]]


def _fields(line: str) -> list[str]:
    if "\t" in line.strip():
        return [field.strip() for field in line.strip().split("\t")]
    return line.split()


def _head_rows(source: Source) -> list[list[str]]:
    return [
        _fields(line)
        for line in source.filled_head_lines
        if not line.startswith(_DOCUMENT_START) and not _COMMENT.match(line)
    ]


def _share(pattern: re.Pattern[str], rows: Sequence[list[str]]) -> float:
    """How many of the rows look like a token followed by such a tag."""
    width = _usual_width(rows)
    fitting = sum(
        len(row) == width > 1 and " " not in row[0] and bool(pattern.fullmatch(row[-1]))
        for row in rows
    )
    return fitting / max(len(rows), 1)


def _usual_width(rows: Sequence[list[str]]) -> int:
    return sorted(map(len, rows))[len(rows) // 2] if rows else 2


def detect(source: Source) -> bool:
    if source.head.lstrip().startswith(_DOCUMENT_START):
        return True
    if any(len(line) > 500 for line in source.filled_head_lines[:3] if line[0] != "#"):
        return False
    rows = _head_rows(source)
    tags = {row[-1] for row in rows}
    # A line of prose may end in "B" or "I", and a list of genes in capitals.
    if any(tag == "O" or tag[:2] in ("B-", "I-", "S-") for tag in tags):
        return _share(_CHUNK_TAG, rows) > 0.7
    known = tags & {"NN", "NNS", "DT", "IN", "NOUN", "VERB", "DET"}
    return bool(known) and _usual_width(rows) == 2 and _share(_OTHER_TAG, rows) > 0.9


def _chunk_column(rows: Sequence[list[str]], width: int) -> int | None:
    """The last column of chunk tags. A score or a note may follow it."""
    for at in range(-1, -width, -1):
        if 2 * sum(bool(_CHUNK_TAG.fullmatch(x[at])) for x in rows if len(x) >= -at) >= len(rows):
            return at
    return None


def read(source: Source) -> Iterator[Document]:
    rows = _head_rows(source)
    width = max(_usual_width(rows), 2)
    column = _chunk_column(rows, width)
    chunked, at = column is not None, column or -1
    own_id = ""
    grouped = False
    sentences: list[_Sentence] = []
    size = 0
    for first, lines in source.paragraphs():
        sentence: _Sentence = []
        sound = True
        for number, line in enumerate(lines, first):
            comment = _COMMENT.match(line)
            names_document = comment is not None and comment[1] in _ID_KEYS
            if names_document or line.startswith(_DOCUMENT_START):
                if sentence and sound:
                    sentences.append(sentence)
                if sentences or own_id:
                    yield _document(source, own_id, sentences, chunked)
                named = comment or _NAMED_START.match(line)
                own_id = named[2].strip() if named else ""
                grouped, sentences, sentence, size = True, [], [], 0
            elif not comment:
                fields = _fields(line)
                if len(fields) != width:
                    cause = f"expected {width} columns, a token first and a tag last"
                elif chunked and not _CHUNK_TAG.fullmatch(fields[at]):
                    cause = f"{fields[at][:40]!r} is not an IO, BIO or BIOES tag"
                else:
                    sentence.append((fields[0], fields[at]))
                    size += len(line)
                    continue
                source.reject(cause, number)
                sound = False
        source.check_size(size, first)
        if sentence and sound:
            sentences.append(sentence)
        if sentences and not grouped:
            yield _document(source, own_id, sentences, chunked)
            sentences, size = [], 0
    if sentences or own_id:
        yield _document(source, own_id, sentences, chunked)


def _document(source: Source, own_id: str, sentences: list[_Sentence], chunked: bool) -> Document:
    all_spans = []
    mentions: list[Mention] = []
    position = 0
    for sentence in sentences:
        spans = []
        for token, _ in sentence:
            spans.append((position, position + len(token)))
            position += len(token) + 1
        all_spans.append(tuple(spans))
        tags = [tag for _, tag in sentence]
        if chunked:
            mentions.extend(_chunks(spans, tags))
        else:
            mentions.extend(Mention(*span, tag) for span, tag in zip(spans, tags, strict=True))
    text = " ".join(token for sentence in sentences for token, _ in sentence)
    return Document(source.identify(own_id), text, tuple(mentions), sentences=tuple(all_spans))


def _chunks(spans: Sequence[tuple[int, int]], tags: Sequence[str]) -> list[Mention]:
    """For every scheme: I and E continue an open mention of their type, or begin one."""
    mentions: list[Mention] = []
    open_type = None
    for (start, end), tag in zip(spans, tags, strict=True):
        role, type = tag[0], tag[2:] or "Gene"
        if role in "IEL" and type == open_type:
            start = mentions.pop().start
        if role != "O":
            mentions.append(Mention(start, end, type))
        open_type = type if role in "BI" else None
    return mentions
