"""A spaCy component that fills a span group with overlapping, scored candidates.

nlp.add_pipe("charchunk", config={"recall": 0.999})
spans = nlp("p53 binds MDM2.").spans["charchunk"]
zip(spans, spans.attrs["scores"])
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span, SpanGroup

from charchunk.chunker import Chunker, load
from charchunk.text.document import Document


@Language.factory(
    "charchunk",
    default_config={
        "model": None,
        "spans_key": "charchunk",
        "recall": None,
        "min_prob": None,
        "top": None,
    },
    assigns=["doc.spans"],
)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    spans_key: str,
    recall: float | None,
    min_prob: float | None,
    top: int | None,
) -> "SpanRanker":
    return SpanRanker(load() if model is None else load(model), spans_key, recall, min_prob, top)


@dataclass
class SpanRanker:
    """Spans come most probable first. The group's `attrs` hold a list beside them for each of
    `scores` (as spaCy's own span categorizer does), `recalls` and `offsets`.

    A candidate that begins or ends inside one of spaCy's tokens is widened to whole tokens;
    `offsets` has its exact characters. Of several that widen to one span, the best is kept.
    """

    chunker: Chunker
    spans_key: str
    recall: float | None
    min_prob: float | None
    top: int | None

    def __call__(self, doc: Doc) -> Doc:
        self._annotate([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 256) -> Iterator[Doc]:
        # `top` counts within each document, however they are batched.
        size = batch_size if self.top is None else 1
        docs = iter(docs)
        while batch := list(islice(docs, size)):
            self._annotate(batch)
            yield from batch

    def _annotate(self, docs: list[Doc]) -> None:
        texts = [Document(str(index), doc.text) for index, doc in enumerate(docs)]
        found: list[dict[tuple[int, int, str], tuple[Span, Any]]] = [{} for _ in docs]
        for row in self.chunker.rank(
            texts, recall=self.recall, min_prob=self.min_prob, top=self.top
        ):
            index = int(row.doc_id)
            span = docs[index].char_span(row.start, row.end, row.type, alignment_mode="expand")
            if span is not None:
                found[index].setdefault((span.start, span.end, row.type), (span, row))
        for doc, candidates in zip(docs, found, strict=True):
            rows = [row for _, row in candidates.values()]
            doc.spans[self.spans_key] = SpanGroup(
                doc,
                name=self.spans_key,
                spans=[span for span, _ in candidates.values()],
                attrs={
                    "scores": [row.probability for row in rows],
                    "recalls": [row.recall for row in rows],
                    "offsets": [[row.start, row.end] for row in rows],
                },
            )
