"""From a batch's spans of tokens to rows of a table."""

import numpy as np

from charchunk.lattice.chunks import Spans
from charchunk.lattice.lattice import Floats
from charchunk.table import Block
from charchunk.text.strings import Strings
from charchunk.text.tokens import Tokens

# Numbers the documents of a whole run, since identifiers may repeat. It is never written.
DOCUMENT = "document"


def candidate_rows(
    tokens: Tokens,
    types: tuple[str, ...],
    spans: Spans,
    probabilities: Floats,
    first_document: int = 0,
    context: int = 0,
) -> Block:
    """One row a span. With `context`, also that many characters before and after it."""
    codes, bounds = tokens.text.codes, tokens.text.bounds
    document = np.repeat(np.arange(tokens.text.size), np.diff(tokens.document_bounds))[spans.first]
    starts, ends, offsets = tokens.starts[spans.first], tokens.ends[spans.last], bounds[document]
    rows: Block = {
        DOCUMENT: document + first_document,
        "doc_id": tokens.text.ids.take(document),
        "start": starts - offsets,
        "end": ends - offsets,
        "text": Strings(codes, starts, ends),
        "type": Strings.of(types).take(spans.type),
        "probability": probabilities,
    }
    if context:
        context = min(context, len(codes))
        rows["before"] = Strings(codes, np.maximum(starts - context, offsets), starts)
        rows["after"] = Strings(codes, ends, np.minimum(ends + context, bounds[document + 1] - 1))
    return rows
