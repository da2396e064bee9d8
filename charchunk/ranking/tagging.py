"""Tables of whole analyses, in which no two chunks overlap."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from charchunk.errors import UsageError
from charchunk.lattice.chunks import Spans
from charchunk.models.model import Model
from charchunk.parallel import ordered_map
from charchunk.ranking.candidates import candidate_rows
from charchunk.ranking.listing import Batch, in_batches
from charchunk.table import Block, compact, numbers, strings
from charchunk.text.document import Document
from charchunk.text.tokens import Tokens


def tagged_blocks(
    model: Model,
    documents: Iterable[Document],
    analyses: int | None = None,
    context: int = 0,
    jobs: int | None = None,
) -> Iterator[Block]:
    """The chunks of each sentence's best analysis, or of its several best, by position."""
    if analyses is not None and analyses < 1:
        raise UsageError(f"analyses must be 1 or more, not {analyses}")

    def rows_of(batch: Batch) -> Block:
        tokens = model.tokenize(batch.documents)
        if analyses is None:
            return compact(_rows(model, tokens, model.best_spans(tokens), batch, context))
        return compact(_analysis_rows(model, tokens, analyses, batch, context))

    return ordered_map(rows_of, in_batches(documents), jobs)


def _rows(model: Model, tokens: Tokens, spans: Spans, batch: Batch, context: int) -> Block:
    if model.has_span_scores:
        probabilities = model.span_scores(tokens).of(spans)
    else:
        probabilities = np.full(len(spans.first), np.nan)
    return candidate_rows(tokens, model.types, spans, probabilities, batch.first_document, context)


def _analysis_rows(model: Model, tokens: Tokens, count: int, batch: Batch, context: int) -> Block:
    """An analysis with no chunks still gets a row: an empty span at its sentence's start."""
    entries: list[tuple[int, int, int, int, int, int]] = []
    probabilities: list[float] = []
    for sentence, analyses in groupby(model.analyses(tokens, count), lambda a: a.sentence):
        opening = int(tokens.sentence_bounds[sentence])
        for number, (_, probability, spans) in enumerate(analyses, 1):
            chunks = [(*span, False) for span in zip(*spans, strict=True)]
            for chunk in chunks or [(opening, opening, 0, True)]:
                entries.append((*chunk, sentence, number))
                probabilities.append(probability)
    first, last, kind, blank, sentences, ranks = np.array(entries, np.int64).reshape(-1, 6).T.copy()
    block = _rows(model, tokens, Spans(first, last, kind), batch, context)
    is_blank = blank > 0
    numbers(block, "end")[is_blank] = numbers(block, "start")[is_blank]
    numbers(block, "probability")[is_blank] = np.nan
    for name in {"text", "type", "before", "after"} & set(block):
        column = strings(block, name)
        block[name] = column._replace(ends=np.where(is_blank, column.starts, column.ends))
    document = np.searchsorted(tokens.document_bounds, first, "right") - 1
    openings = np.searchsorted(tokens.sentence_bounds, tokens.document_bounds[document])
    return {
        **block,
        "sentence": sentences - openings + 1,
        "analysis": ranks,
        "analysis_probability": np.array(probabilities),
    }
