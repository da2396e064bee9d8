"""Tables as Parquet."""

from collections.abc import Iterable
from typing import BinaryIO

import pyarrow.parquet as pq

from charchunk.formats.arrow import row_groups
from charchunk.table import Block

_GROUP_ROWS = 1 << 18


def write(blocks: Iterable[Block], stream: BinaryIO) -> None:
    schema, groups = row_groups(blocks, _GROUP_ROWS)
    with pq.ParquetWriter(stream, schema, compression="zstd") as writer:
        for group in groups:
            writer.write_table(group)
