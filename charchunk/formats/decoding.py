"""Bytes to text, for every format."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from charchunk.errors import UsageError

ZIP_MAGIC = b"PK\x03\x04"
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARATION = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]{1,40})")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}")
_CONTROLS = re.compile("[\0-\x08\x0e-\x19]")

_SAVE_AS_TEXT = "save it as plain text, or export the records from PubMed"
_UNPACK = "unpack it first (only gzip is read directly)"
_FOREIGN = (
    (
        rb"(?:\xef\xbb\xbf)?\s*%PDF-",
        f"a PDF file; extract its text (pdftotext), or {_SAVE_AS_TEXT}",
    ),
    (rb"\{\\rtf", f"a Word (RTF) file; {_SAVE_AS_TEXT}"),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Word or Excel file; save it as text or .xlsx"),
    (rb"BZh\d1AY&SY", f"a bzip2 file; {_UNPACK}"),
    (rb"\xfd7zXZ", f"an xz file; {_UNPACK}"),
    (rb"\x28\xb5\x2f\xfd", f"a Zstandard file; {_UNPACK}"),
    (rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar(?:\x0000|  \0)", f"an archive; {_UNPACK}"),
    (rb"\x1f\x8b", "a file that was gzipped twice; decompress it once"),
    (rb"PAR1\x15", "a Parquet file; save it as CSV or JSON Lines"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image, not text"),
)


class UndecodableError(Exception):
    """The text stops making sense here. Whoever catches this knows the file and line."""


def check_encoding(name: str) -> None:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise UsageError(f"unknown encoding {name!r}; try utf-8, utf-16 or windows-1252") from None


def foreign_kind(head: bytes) -> str | None:
    """What the file is and what to do about it, if it is a well-known kind that is not text."""
    return next((kind for magic, kind in _FOREIGN if re.match(magic, head, re.DOTALL)), None)


def looks_binary(head: str) -> bool:
    sample = head[:4096]
    return len(_CONTROLS.findall(sample)) > 2 + len(sample) // 50


def marked_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes show or declare, if it is beyond doubt."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Mostly Latin text in UTF-16 has a zero in every other byte.
    even, odd = head[0:1000:2], head[1:1000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) <= 0.02 * len(low):
            return encoding
    if declared := _DECLARATION.match(head):
        name = declared[1].decode()
        try:
            # An editor that saves in another encoding leaves the declaration as it was.
            if "<?xml".encode(name) == b"<?xml" and codecs.lookup(name).name != "utf-8":
                return name
        except (LookupError, ValueError):
            return None
    return None


def decode(
    chunks: Iterable[bytes], encoding: str | None, on_guess: Callable[[], None]
) -> Iterator[str]:
    """Pieces of text. Without an `encoding`: UTF-8, or Windows-1252 if none of it is UTF-8."""
    may_guess = encoding is None
    encoding = encoding or "utf-8"
    decoder = codecs.getincrementaldecoder(encoding)()
    for chunk in chain(filter(None, chunks), [b""]):
        try:
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeDecodeError as error:
                if not may_guess or _is_mostly_utf8(error.object):
                    raise
                on_guess()
                encoding = "windows-1252"
                decoder = codecs.getincrementaldecoder(encoding)()
                text = decoder.decode(error.object)
        except UnicodeDecodeError as error:
            yield error.object[: error.start].decode(encoding, "replace")
            raise UndecodableError(
                f"byte 0x{error.object[error.start]:02X} is not valid {encoding.upper()}: the file "
                "is damaged, binary, or in another encoding, which --encoding can name"
            ) from None
        except UnicodeError as error:
            raise UndecodableError(f"not {encoding} text ({error}); check --encoding") from None
        may_guess = may_guess and text.isascii()
        if "\0" in text:
            yield text[: text.index("\0")]
            raise UndecodableError("a zero byte: this is binary data, or needs another --encoding")
        yield text


def _is_mostly_utf8(data: bytes) -> bool:
    # In Windows-1252, an accented capital before a quote or a dash is valid UTF-8 by chance.
    return 4 * len(_UTF8_SEQUENCE.findall(data)) >= data.decode("utf-8", "replace").count("\ufffd")


def with_plain_newlines(pieces: Iterable[str]) -> Iterator[str]:
    """CRLF and CR become LF, and byte-order marks left by joining files go."""
    after_return = False
    for piece in filter(None, pieces):
        if after_return:
            piece = piece.removeprefix("\n")
        after_return = piece.endswith("\r")
        if "\r" in piece:
            piece = piece.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        yield piece.replace("\n\ufeff", "\n") if "\ufeff" in piece else piece
