"""The bytes of a model file: a JSON header and named arrays, and nothing that can run.

    16 bytes   "charchunk model\\n"
     4         format version, little-endian like every number here
     8         size of the whole file
     8         size of the header
               header: JSON in UTF-8. Its "arrays" lists each array's name, type, shape and size.
               the arrays in that order, each compressed with zlib
    32         SHA-256 of all that comes before

An array is stored in the narrowest type that holds its values exactly.
"""

import hashlib
import json
import math
import struct
import zlib
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from charchunk.errors import InputError
from charchunk.models.model import Arrays

FORMAT_VERSION = 1

_MAGIC = b"charchunk model\n"
_PREFIX = struct.Struct("<16sIQQ")
_CHECKSUM_BYTES = 32
_TYPES = ("|b1", "|i1", "|u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<f2", "<f4", "<f8")
_MOST_BYTES = 4 << 30


def pack(header: dict[str, Any], arrays: Arrays) -> bytes:
    entries, blobs = [], []
    for name, array in arrays.items():
        narrow = _narrowest(array)
        blobs.append(zlib.compress(narrow.tobytes(), 9))
        entries.append(
            {
                "name": name,
                "type": array.dtype.newbyteorder("<").str,
                "stored_as": narrow.dtype.str,
                "shape": array.shape,
                "bytes": len(blobs[-1]),
            }
        )
    text = json.dumps({**header, "arrays": entries}, allow_nan=False).encode()
    size = _PREFIX.size + len(text) + sum(map(len, blobs)) + _CHECKSUM_BYTES
    body = b"".join([_PREFIX.pack(_MAGIC, FORMAT_VERSION, size, len(text)), text, *blobs])
    return body + hashlib.sha256(body).digest()


def checksum(packed: bytes) -> str:
    return packed[-_CHECKSUM_BYTES:].hex()


def format_version(packed: bytes) -> int:
    return int(_PREFIX.unpack_from(packed)[1])


def read_verified(stream: BinaryIO, name: str) -> bytes:
    """The bytes of a whole, undamaged model file in a format that this version reads."""
    prefix = stream.read(_PREFIX.size)
    if not prefix or not _MAGIC.startswith(prefix[: len(_MAGIC)]):
        raise InputError(name, "not a charchunk model; `charchunk train` makes one")
    if len(prefix) < _PREFIX.size:
        raise InputError(name, "the model file is cut short; copy or train it again")
    _, version, size, _ = _PREFIX.unpack(prefix)
    if version > FORMAT_VERSION:
        raise InputError(
            name,
            f"the model has format {version}, and this charchunk reads up to {FORMAT_VERSION}; "
            "upgrade charchunk",
        )
    packed = prefix + stream.read()
    if len(packed) < size:
        raise InputError(
            name,
            f"the model file is cut short ({len(packed):,} of {size:,} bytes); "
            "copy or train it again",
        )
    if hashlib.sha256(memoryview(packed)[:-_CHECKSUM_BYTES]).hexdigest() != checksum(packed):
        raise InputError(name, "the model file is damaged (wrong checksum); copy or train it again")
    return packed


def unpack(packed: bytes) -> tuple[dict[str, Any], Arrays]:
    """Raises ValueError, KeyError or TypeError if verified bytes still make no sense."""
    position = _PREFIX.size + _PREFIX.unpack_from(packed)[3]
    header = json.loads(packed[_PREFIX.size : position])
    arrays, room = {}, _MOST_BYTES
    for entry in header["arrays"]:
        if entry["type"] not in _TYPES or entry["stored_as"] not in _TYPES:
            raise ValueError(f"array {entry['name']} has an unknown type")
        count = math.prod(map(int, entry["shape"]))
        room -= count * np.dtype(entry["type"]).itemsize
        if count < 0 or room < 0:
            raise ValueError("its arrays would take more than 4 GB")
        blob = memoryview(packed)[position : position + entry["bytes"]]
        position += entry["bytes"]
        try:
            size = count * np.dtype(entry["stored_as"]).itemsize
            raw = zlib.decompressobj().decompress(blob, size + 1)
        except zlib.error as error:
            raise ValueError(f"array {entry['name']}: {error}") from error
        stored = np.frombuffer(raw, entry["stored_as"]).reshape(entry["shape"])
        with np.errstate(all="ignore"):
            arrays[entry["name"]] = stored.astype(np.dtype(entry["type"]).newbyteorder("="))
    return header, arrays


def _narrowest(array: NDArray[Any]) -> NDArray[Any]:
    with np.errstate(all="ignore"):
        for name in sorted(_TYPES[1:], key=lambda name: np.dtype(name).itemsize):
            if np.dtype(name).itemsize < array.itemsize:
                narrow = array.astype(name)
                if np.array_equal(narrow, array):
                    return narrow
    return array.astype(array.dtype.newbyteorder("<"))
