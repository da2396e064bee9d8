"""One input's rows, by position, as Parquet. A footer in the same file says what they are of."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from charchunk.batch.revisions import pack_history, unpack_history
from charchunk.batch.stored import MALFORMED, cause_of, record
from charchunk.errors import InputError
from charchunk.files import atomic_output
from charchunk.formats.arrow import row_groups
from charchunk.lattice.lattice import Indices
from charchunk.table import BLOCK_ROWS, Block, Column
from charchunk.text.strings import Strings, to_codes

_FOOTER_KEY = b"charchunk"
_HISTORY_KEY = b"charchunk.pubmed"
_GROUP_ROWS = 1 << 17
_DICTIONARY_COLUMNS = ["document", "doc_id", "start", "end", "type", "recall"]
_LARGEST_FOOTER = (1 << 31) - 1


@dataclass(frozen=True)
class Footer:
    """`settings` and `reading` are fingerprints of the folder's settings and the input flags.

    `notes` say what the input held that could not be used.
    """

    input: str
    sha256: str
    settings: str
    reading: str
    charchunk: str
    documents: int
    rows: int
    notes: list[str]

    def noted(self) -> list[str]:
        """The notes as lines for the user."""
        return (
            [f"warning: {self.input}:", *(f"  {line}" for line in self.notes)] if self.notes else []
        )


def write_part(
    path: Path, blocks: Iterable[Block], finish: Callable[[int], tuple[Footer, Indices]]
) -> Footer:
    """Given the number of rows, `finish` returns the footer and the file's PubMed history."""
    schema, groups = row_groups(blocks, _GROUP_ROWS)
    rows = 0
    with (
        atomic_output(path) as stream,
        pq.ParquetWriter(
            stream,
            schema,
            compression="zstd",
            use_dictionary=_DICTIONARY_COLUMNS,
            write_page_checksum=True,
        ) as writer,
    ):
        for group in groups:
            writer.write_table(group)
            rows += group.num_rows
        footer, history = finish(rows)
        writer.add_key_value_metadata(
            {_FOOTER_KEY: json.dumps(asdict(footer)), _HISTORY_KEY: pack_history(history)}
        )
    return footer


class Part:
    """An open part. See `opened`."""

    def __init__(self, file: pq.ParquetFile) -> None:
        self._file = file
        self._stored = file.metadata.metadata or {}
        if _FOOTER_KEY not in self._stored:
            raise ValueError("it has no footer from charchunk")
        self.footer = record(Footer, json.loads(self._stored[_FOOTER_KEY]))
        if self.footer.rows != file.metadata.num_rows:
            raise ValueError("its footer counts other rows than it holds")

    def history(self) -> Indices:
        return unpack_history(self._stored[_HISTORY_KEY])

    def blocks(self) -> Iterator[Block]:
        """At least one block. Recall is left out, since it follows from probability."""
        names = [name for name in self._file.schema_arrow.names if name != "recall"]
        if not self.footer.rows:
            empty = self._file.schema_arrow.empty_table()
            yield {name: _column(empty[name].combine_chunks()) for name in names}
        # Group by group: asked for all at once, Arrow reads far ahead.
        for group in range(self._file.num_row_groups):
            for batch in self._file.iter_batches(BLOCK_ROWS, [group], names, use_threads=False):
                yield {name: _column(batch[name]) for name in names}


@contextmanager
def opened(path: Path) -> Iterator[Part]:
    try:
        with (
            path.open("rb") as stream,
            pq.ParquetFile(
                stream, page_checksum_verification=True, thrift_string_size_limit=_LARGEST_FOOTER
            ) as file,
        ):
            yield Part(file)
    except MemoryError:
        raise
    except (OSError, pa.ArrowException, *MALFORMED) as error:
        cause = getattr(error, "strerror", None) or cause_of(error).strip().partition("\n")[0]
        raise InputError(
            str(path),
            f"cannot read this part ({cause}); delete it and run `charchunk batch` again",
        ) from error


def read_footer(path: Path) -> Footer:
    with opened(path) as part:
        return part.footer


def _column(array: Any) -> Column:
    if not (pa.types.is_large_string(array.type) or pa.types.is_string(array.type)):
        values: Column = array.to_numpy(zero_copy_only=False, writable=True)
        return values
    if not len(array):
        return Strings.of([])
    array = array.cast(pa.large_string())
    _, offset_bytes, text_bytes = array.buffers()
    offsets = np.frombuffer(offset_bytes, np.int64, len(array) + 1, 8 * array.offset)
    data = np.frombuffer(text_bytes, np.uint8)[offsets[0] : offsets[-1]]
    bounds = offsets - offsets[0]
    if data.max(initial=0) < 0x80:
        return Strings(data.astype(np.uint32), bounds[:-1], bounds[1:])
    # In UTF-8, every byte but the first of a character begins with the bits 10.
    bounds -= np.searchsorted(np.flatnonzero(data >> 6 == 0b10), bounds)
    return Strings(to_codes(data.tobytes().decode()), bounds[:-1], bounds[1:])
