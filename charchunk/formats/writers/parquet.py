"""Tables as Parquet."""

from collections.abc import Iterable
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from charchunk.formats.arrow import to_batch
from charchunk.table import Block

_GROUP_ROWS = 1 << 18


def write(blocks: Iterable[Block], stream: BinaryIO) -> None:
    batches = map(to_batch, blocks)
    pending = [next(batches)]
    rows = pending[0].num_rows
    with pq.ParquetWriter(stream, pending[0].schema, compression="zstd") as writer:
        for batch in batches:
            if rows >= _GROUP_ROWS:
                writer.write_table(pa.Table.from_batches(pending))
                pending, rows = [], 0
            pending.append(batch)
            rows += batch.num_rows
        writer.write_table(pa.Table.from_batches(pending))
