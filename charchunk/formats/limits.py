"""Sizes past which a file is refused. Each is far above anything that PubMed or PMC publishes."""

DOCUMENT_CHARACTERS = 50_000_000
# Text shrinks some five to fifteen times when compressed. Small files may shrink by any amount.
EXPANSION = 200
EXPANSION_FREE_BYTES = 100_000_000
WORKBOOK_BYTES = 2_000_000_000
SHEET_ROWS = 1_048_576
# The XML parser's own limit.
NESTING = 256
# How much of a pipe is kept on disk so that it can be read again.
REPLAY_BYTES = 1_000_000_000

TOO_LONG = f"longer than the limit of {DOCUMENT_CHARACTERS:,} characters for one document"
TOO_DEEP = f"nested deeper than the limit of {NESTING} levels"
TOO_COMPRESSED = (
    f"expands to more than {EXPANSION} times its size, which is the limit; "
    "if it is sound, decompress it first"
)


def expands_too_much(packed: int, unpacked: int) -> bool:
    return unpacked > max(EXPANSION_FREE_BYTES, EXPANSION * packed)
