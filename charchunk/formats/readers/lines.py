"""Plain text with one document a line, perhaps as `ID<TAB>text`."""

import re
from collections.abc import Iterator

from charchunk.formats.source import Source
from charchunk.text.document import Document

_ONE_WORD = re.compile(r" *(\S{1,200}) *\t")
# "Li et al. 2020" as well. Other phrases before a tab may be titles, which must be searched.
_IDENTIFIER = re.compile(r' *(\S{1,200}|(?:\S{1,30} ){1,4}[0-9]+[a-z]?"?) *\t')
_QUOTED = re.compile(r'"(?:[^"]++|"")*+"')


def has_identifiers(source: Source) -> bool:
    lines = source.filled_head_lines
    pattern = _IDENTIFIER if len(lines) > 1 else _ONE_WORD
    return 2 * sum(bool(pattern.match(line)) for line in lines) > len(lines)


def detect(source: Source) -> bool:
    return True


def read(source: Source) -> Iterator[Document]:
    identified = has_identifiers(source)
    for _, line in source.lines():
        if identified and (match := _IDENTIFIER.match(line)):
            own_id, text = match[1].strip('"'), line[match.end() :].rstrip()
            # A spreadsheet quotes a cell that holds quotes, and some programs quote every cell.
            if ('""' in text or own_id != match[1]) and _QUOTED.fullmatch(text):
                text = text[1:-1].replace('""', '"')
            yield Document(source.identify(own_id), text)
        elif text := line.rstrip():
            yield Document(source.identify(), text)
