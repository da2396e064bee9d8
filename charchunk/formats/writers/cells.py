"""Kernels that print a column of a table as UTF-8.

Each row has a slot of its own in `out`, large enough for the worst case, and `cursors` holds
where each row has got to. A kernel appends `prefix` and one cell to every row. Going a column at
a time lets three kernels, compiled once, print tables of any shape.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.text.strings import Codes, Indices

Bytes = NDArray[np.uint8]

TSV, CSV, JSON = range(3)
NUMBER_BYTES = 24
# An escaped character in JSON, and the quotes and guard around a cell.
CHARACTER_BYTES, QUOTING_BYTES = 6, 3

_DIGITS = 9
_POWERS = np.array([float(f"1e{exponent}") for exponent in range(-300, 301)])
_TENS = 10 ** np.arange(20, dtype=np.uint64)
_HEX, _NULL, _INFINITY = (
    np.array(list(x), np.uint8) for x in (b"0123456789abcdef", b"null", b"inf")
)
_SPACE, _QUOTE, _APOSTROPHE, _BACKSLASH, _COMMA, _SEMICOLON = b" \"'\\,;"
_PLUS, _MINUS, _EQUALS, _AT, _POINT, _ZERO, _E, _U = b"+-=@.0eu"


@njit(inline="always")
def _put(out: Bytes, at: int, byte: int) -> int:
    # An unsigned index spares the test for counting from the end.
    out[np.uint64(at)] = byte
    return at + 1


@njit(inline="always")
def _put_all(out: Bytes, at: int, text: Bytes) -> int:
    for index in range(len(text)):
        at = _put(out, at, text[index])
    return at


@njit(inline="always")
def _put_digits(out: Bytes, at: int, value: np.uint64, count: int) -> int:
    ten = np.uint64(10)
    for place in range(count):
        out[np.uint64(at + count - 1 - place)] = np.uint64(_ZERO) + value % ten
        value = value // ten
    return at + count


@njit(cache=True, nogil=True)
def print_integers(out: Bytes, cursors: Indices, prefix: Bytes, values: Indices) -> None:
    for row in range(len(values)):
        at = _put_all(out, cursors[row], prefix)
        if values[row] < 0:
            at = _put(out, at, _MINUS)
        size = np.uint64(abs(values[row]))
        count = 1
        while size >= _TENS[count]:
            count += 1
        cursors[row] = _put_digits(out, at, size, count)


@njit(cache=True, nogil=True)
def _significant(value: float) -> tuple[int, int, int]:
    """A positive number's digits without trailing zeros, their count, and its power of ten."""
    shift = 0
    if value < 1e-280:
        value, shift = value * 1e100, -100
    elif value > 1e280:
        value, shift = value * 1e-100, 100
    exponent = math.floor((math.frexp(value)[1] - 1) * 0.3010299956639812)
    if value >= _POWERS[300 + exponent + 1]:
        exponent += 1
    digits = np.uint64(np.rint(value * _POWERS[300 + _DIGITS - 1 - exponent]))
    if digits >= _TENS[_DIGITS]:
        digits, exponent = _TENS[_DIGITS - 1], exponent + 1
    count = _DIGITS
    while digits % np.uint64(10) == 0:
        digits, count = digits // np.uint64(10), count - 1
    return int(digits), count, exponent + shift


@njit(cache=True, nogil=True)
def print_floats(
    out: Bytes, cursors: Indices, prefix: Bytes, values: NDArray[np.float64], style: int
) -> None:
    """As `%.9g` does. NaN is an empty cell, and JSON has null for whatever is not finite."""
    previous = 0
    for row in range(len(values)):
        at = _put_all(out, cursors[row], prefix)
        value = values[row]
        # In a ranked list a number is often the one above it.
        if row and value == values[row - 1]:
            for position in range(previous, cursors[row - 1]):
                at = _put(out, at, out[np.uint64(position)])
            cursors[row], previous = at, at - (cursors[row - 1] - previous)
            continue
        previous = at
        if style == JSON and not math.isfinite(value):
            cursors[row] = _put_all(out, at, _NULL)
            continue
        if value < 0:
            at, value = _put(out, at, _MINUS), -value
        if not math.isfinite(value):
            cursors[row] = at if math.isnan(value) else _put_all(out, at, _INFINITY)
            continue
        digits, count, exponent = _significant(value) if value > 0 else (0, 1, 0)
        scientific = not -4 <= exponent < _DIGITS
        whole = 1 if scientific else exponent + 1
        if whole <= 0:
            at = _put(out, _put(out, at, _ZERO), _POINT)
            at = _put_digits(out, at, np.uint64(digits), count - whole)
        elif whole >= count:
            at = _put_digits(out, at, np.uint64(digits) * _TENS[whole - count], whole)
            if style == JSON and not scientific:
                # Readers that infer types would take the column for integers.
                at = _put(out, _put(out, at, _POINT), _ZERO)
        else:
            _put_digits(out, at + 1, np.uint64(digits), count)
            for _ in range(whole):
                at = _put(out, at, out[at + 1])
            at = _put(out, at, _POINT) + count - whole
        if scientific:
            at = _put(out, _put(out, at, _E), _MINUS if exponent < 0 else _PLUS)
            at = _put_digits(out, at, np.uint64(abs(exponent)), 2 if abs(exponent) < 100 else 3)
        cursors[row] = at


@njit(inline="always")
def _put_wide(out: Bytes, at: int, code: int) -> int:
    if 0xD800 <= code < 0xE000:
        code = 0xFFFD
    if code < 0x800:
        at = _put(out, at, 0xC0 | code >> 6)
    else:
        if code < 0x10000:
            at = _put(out, at, 0xE0 | code >> 12)
        else:
            at = _put(out, _put(out, at, 0xF0 | code >> 18), 0x80 | code >> 12 & 0x3F)
        at = _put(out, at, 0x80 | code >> 6 & 0x3F)
    return _put(out, at, 0x80 | code & 0x3F)


@njit(cache=True, nogil=True)
def _is_control(code: int) -> bool:
    return code < _SPACE or code == 0x85 or 0x2028 <= code <= 0x2029


@njit(cache=True, nogil=True)
def _csv_needs(codes: Codes, start: int, end: int) -> tuple[bool, bool]:
    """Whether a cell needs quotes, and whether a spreadsheet would run it as a formula."""
    quoted = False
    for position in range(start, end):
        code = codes[position]
        quoted |= code < _SPACE or code in (_QUOTE, _COMMA, _SEMICOLON)
    while start < end and codes[start] <= _SPACE:
        start += 1
    return quoted, start < end and codes[start] in (_EQUALS, _PLUS, _MINUS, _AT)


@njit(cache=True, nogil=True)
def print_strings(
    out: Bytes,
    cursors: Indices,
    prefix: Bytes,
    codes: Codes,
    starts: Indices,
    ends: Indices,
    style: int,
) -> None:
    for row in range(len(starts)):
        at = _put_all(out, cursors[row], prefix)
        start, end = starts[row], ends[row]
        quoted, guarded = style == JSON, False
        if style == TSV:
            # A bare quote makes R and Polars run rows together.
            for position in range(start, end):
                quoted |= codes[np.uint64(position)] == _QUOTE
        elif style == CSV:
            quoted, guarded = _csv_needs(codes, start, end)
        if quoted:
            at = _put(out, at, _QUOTE)
        if guarded:
            at = _put(out, at, _APOSTROPHE)
        for position in range(start, end):
            code = int(np.int64(codes[np.uint64(position)]))
            if _SPACE <= code < 0x80:
                if style == JSON and code in (_QUOTE, _BACKSLASH):
                    at = _put(out, at, _BACKSLASH)
                elif quoted and code == _QUOTE:
                    at = _put(out, at, _QUOTE)
                at = _put(out, at, code)
            elif style == JSON and _is_control(code):
                at = _put(out, _put(out, at, _BACKSLASH), _U)
                for shift in range(12, -1, -4):
                    at = _put(out, at, _HEX[code >> shift & 15])
            elif style == TSV and _is_control(code):
                at = _put(out, at, _SPACE)
            else:
                at = _put(out, at, code) if code < 0x80 else _put_wide(out, at, code)
        cursors[row] = _put(out, at, _QUOTE) if quoted else at


@njit(cache=True, nogil=True)
def close_rows(out: Bytes, slots: Indices, cursors: Indices, ending: Bytes, packed: Bytes) -> None:
    """Copy the rows end to end, each followed by `ending`."""
    at = 0
    for row in range(len(cursors)):
        first, size = np.uint64(slots[row]), cursors[row] - slots[row]
        for index in range(size):
            packed[np.uint64(at) + np.uint64(index)] = out[first + np.uint64(index)]
        at = _put_all(packed, at + size, ending)
