"""Streaming the records of an XML file, without ever loading anything that it refers to.

Records are cut from the text and parsed one by one. That bounds memory, lets `--skip-bad` go on
after a malformed record, and reads files that were joined end to end. No parser sees a DOCTYPE,
so no DTD is fetched and no declared entity is expanded.
"""

import re
from collections.abc import Iterator
from html.entities import html5
from typing import TYPE_CHECKING, TypeAlias

from charchunk.errors import InputError
from charchunk.formats import limits
from charchunk.formats.source import Source, more_text

if TYPE_CHECKING:
    from lxml.etree import XMLSyntaxError, _Element

Element: TypeAlias = "_Element"

# Matching up to the end when one is never closed keeps the search linear.
_DOCTYPE = r"<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*>|>|.*)"
_PROLOGUE = re.compile(rf"(?:\s|<\?.*?\?>|<!--.*?-->|{_DOCTYPE})*+<([\w:.-]+)", re.DOTALL)
_DECLARATIONS = re.compile(rf"<\?xml\s[^<>]*+>|{_DOCTYPE}|\ufeff", re.DOTALL)
_NAMESPACE = re.compile(r"""xmlns:([A-Za-z][\w.-]*)=("[^"<&]+"|'[^'<&]+')""")
_ENTITY = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(\w+;)", re.DOTALL)
_LAYOUT = re.compile(r" ?[\n\t\r][ \n\t\r]*")
# DTDs declare these, so documents need not.
_USUAL_NAMESPACES = {
    "mml": '"http://www.w3.org/1998/Math/MathML"',
    "xlink": '"http://www.w3.org/1999/xlink"',
}
_OPAQUE_ENDS = {"<!--": "-->", "<![CDATA[": "]]>"}
_LONGEST_TAG = 40


def root_name(source: Source) -> str:
    """The outermost element's name, or "" if the file is not XML."""
    match = _PROLOGUE.match(source.head)
    return match[1] if match else ""


def without_layout(text: str) -> str:
    """Line breaks and indentation in XML stand for one space."""
    if "\n" in text or "\t" in text or "\r" in text:
        text = " ".join(filter(None, (part.strip(" ") for part in _LAYOUT.split(text))))
    return text.strip()


def records(source: Source, *names: str) -> Iterator[tuple[int, Element]]:
    """Each outermost element with one of these names, and the line on which it starts."""
    from lxml import etree

    if not root_name(source) and source.head.strip():
        raise InputError(source.name, "this is not XML")
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    envelope = _Envelope(source)
    for line, text, is_record in _Splitter(source, names):
        if not is_record:
            envelope.feed(text, line)
            continue
        try:
            try:
                record = etree.fromstring(text.encode("utf-8", "replace"), parser)
            except etree.XMLSyntaxError:
                # What it lacks may be a namespace or a character's name from outside the record.
                wrapped = f"<x {envelope.namespaces()}>{_ENTITY.sub(_by_number, text)}</x>"
                record = etree.fromstring(wrapped.encode("utf-8", "replace"), parser)[0]
        except etree.XMLSyntaxError as error:
            source.reject(_cause(error), line + max(error.lineno or 1, 1) - 1)
        else:
            yield line, record
    envelope.close()


def _by_number(entity: re.Match[str]) -> str:
    characters = html5.get(entity[1] or "")
    return "".join(f"&#{ord(character)};" for character in characters) if characters else entity[0]


def _cause(error: "XMLSyntaxError") -> str:
    message = re.sub(r",? line \d+(, column \d+)?|\s*\n", "", error.msg or "")
    if "depth" in message:
        return limits.TOO_DEEP
    if "HUGE" in message or "huge" in message:
        return "an XML element holds more than the limit of 10 MB of text"
    if re.match("Entity .* not defined", message):
        return f"{message}: entities that a file declares are never expanded"
    return f"malformed XML: {message[:200]}"


class _Splitter:
    """Cuts text into records and what lies between them: (line, text, whether it is a record)."""

    def __init__(self, source: Source, names: tuple[str, ...]) -> None:
        self._source = source
        self._pieces = source.pieces()
        self._names = names
        self._text = ""
        self._start = 0
        self._line = 1

    def __iter__(self) -> Iterator[tuple[int, str, bool]]:
        opening = _tag_pattern(f"(?:{'|'.join(self._names)})")
        while found := self._find(opening, 0):
            at, tag = found
            yield *self._take(at), False
            name = tag[1:]
            ending = self._find(_tag_pattern(f"/?{name}"), len(tag))
            if ending and ending[1] != tag and (last := self._find(_TAG_END, ending[0])):
                yield *self._take(last[0] + 1), True
            elif ending and ending[1] == tag:
                self._source.reject(f"this <{name}> is never closed", self._take(ending[0])[0])
            else:
                cause = f"the file is cut short inside this <{name}>"
                raise InputError(self._source.name, cause, f"line {self._line}")
        yield *self._take(len(self._text) - self._start), False

    def _take(self, size: int) -> tuple[int, str]:
        line, text = self._line, self._text[self._start : self._start + size]
        self._start += size
        self._line += text.count("\n")
        return line, text

    def _find(self, pattern: re.Pattern[str], offset: int) -> tuple[int, str] | None:
        """The next match outside comments and CDATA, counted from the text not yet taken."""
        wanted = pattern
        while True:
            match = wanted.search(self._text, self._start + offset)
            if match is None:
                offset = max(offset, len(self._text) - self._start - _LONGEST_TAG)
                if not self._read_more():
                    return None
                continue
            offset = match.end() - self._start
            if wanted is not pattern:
                wanted = pattern
            elif match[0] in _OPAQUE_ENDS:
                wanted = re.compile(re.escape(_OPAQUE_ENDS[match[0]]))
            else:
                return match.start() - self._start, match[0]

    def _read_more(self) -> bool:
        kept = self._text[self._start :]
        self._source.check_size(len(kept), self._line)
        self._text, self._start = kept + more_text(self._pieces, len(kept)), 0
        return len(self._text) > len(kept)


_TAG_END = re.compile(">")


def _tag_pattern(name: str) -> re.Pattern[str]:
    return re.compile(rf"<(?:{name}(?=[\s>])|!--|!\[CDATA\[)")


class _Envelope:
    """Checks that what surrounds the records is well formed, and so that the file is complete."""

    def __init__(self, source: Source) -> None:
        from lxml import etree

        self._source = source
        self._namespaces = dict(_USUAL_NAMESPACES)
        self._parser = etree.XMLPullParser(("start", "end"), resolve_entities=False)
        self._parser.feed("<files>")
        self._depth = -1
        self._line = 1

    def namespaces(self) -> str:
        return " ".join(f"xmlns:{prefix}={name}" for prefix, name in self._namespaces.items())

    def feed(self, text: str, line: int) -> None:
        from lxml import etree

        self._line = line
        if not text.strip():
            return
        self._namespaces.update(_NAMESPACE.findall(text))
        try:
            self._parser.feed(_DECLARATIONS.sub("", text).encode("utf-8", "replace"))
        except etree.XMLSyntaxError as error:
            raise InputError(self._source.name, _cause(error), f"line {line}") from None
        for event, _ in self._parser.read_events():
            self._depth += 1 if event == "start" else -1
        if self._depth > limits.NESTING:
            raise InputError(self._source.name, limits.TOO_DEEP, f"line {line}")

    def close(self) -> None:
        if self._depth <= 0:
            self.feed("</files>", self._line)
        if self._depth >= 0:
            cause = "the file is cut short: its outermost element is never closed"
            raise InputError(self._source.name, cause, f"line {self._line}")
