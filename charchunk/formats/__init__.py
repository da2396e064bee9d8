"""Reading the files that people have, and writing what their tools take."""

from charchunk.formats.detection import INPUT_FORMATS
from charchunk.formats.reading import Reading, read
from charchunk.formats.writing import DOCUMENT_FORMATS, TABLE_FORMATS, write_documents, write_table

__all__ = [
    "DOCUMENT_FORMATS",
    "INPUT_FORMATS",
    "TABLE_FORMATS",
    "Reading",
    "read",
    "write_documents",
    "write_table",
]
