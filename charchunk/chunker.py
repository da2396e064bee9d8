"""A trained model as users hold it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from charchunk.errors import UsageError
from charchunk.files import PathLike, atomic_output
from charchunk.model_file import DEFAULT_MODEL, Parts, parse_parts, read_parts, write_parts
from charchunk.ranking.listing import Listing, with_final_columns
from charchunk.ranking.request import Request
from charchunk.ranking.results import Ranking
from charchunk.ranking.tagging import tagged_blocks
from charchunk.text.document import Document

Texts = str | Document | Iterable[str | Document]


@dataclass(frozen=True, slots=True)
class Chunk:
    """A candidate mention: `text` is characters `start` to `end` of what was searched."""

    start: int
    end: int
    text: str
    type: str
    probability: float


class Chunker:
    """Finds mentions. Get one from `load`, `train` or `calibrate`; threads may share it."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    @property
    def method(self) -> str:
        return self._parts.model.method

    @property
    def types(self) -> tuple[str, ...]:
        return self._parts.model.types

    def __repr__(self) -> str:
        return f"<Chunker: {self.method} for {', '.join(self.types)}>"

    def chunks(self, text: str) -> Iterator[Chunk]:
        """Every candidate in one document, lazily, most probable first."""
        model = self._parts.model
        tokens = model.tokenize([Document("1", text)])
        for probability, first, last, kind in model.span_scores(tokens).best_first():
            start, end = int(tokens.starts[first]), int(tokens.ends[last])
            yield Chunk(start, end, text[start:end], self.types[kind], probability)

    def rank(
        self,
        documents: Texts,
        *,
        recall: float | None = None,
        min_prob: float | None = None,
        top: int | None = None,
        order: str = "rank",
        group: str | None = None,
        context: int = 0,
        jobs: int | None = None,
    ) -> Ranking:
        """The list of `charchunk nbest`. With no `min_prob` or `top`, recall is by default 0.99."""
        request = Request(recall, min_prob, top, order, group, context)
        listing = Listing(self._parts.model, self._parts.calibration, request)
        return Ranking(listing.table(as_documents(documents), jobs))

    def tag(
        self, documents: Texts, *, analyses: int | None = None, jobs: int | None = None
    ) -> Ranking:
        """The rows of `charchunk tag`: each sentence's best analysis, or its several best."""
        blocks = tagged_blocks(self._parts.model, as_documents(documents), analyses, jobs=jobs)
        return Ranking(with_final_columns(blocks, self._parts.calibration))

    def save(self, path: PathLike) -> None:
        with atomic_output(path) as stream:
            stream.write(write_parts(self._parts))

    def __reduce__(self) -> tuple[object, ...]:
        # Caches and locks cannot cross to another process; the model file's bytes can.
        return _from_bytes, (write_parts(self._parts),)


def load(model: PathLike = DEFAULT_MODEL) -> Chunker:
    """A shipped model by name, or a model file by path."""
    return Chunker(read_parts(model))


def parts_of(chunker: Chunker) -> Parts:
    """For the package's own use. What lies inside a chunker is free to change."""
    return chunker._parts


def as_documents(texts: Texts) -> Iterator[Document]:
    """Plain strings are numbered from 1."""
    for number, text in enumerate([texts] if isinstance(texts, str | Document) else texts, 1):
        if not isinstance(text, str | Document):
            raise UsageError(f"item {number} is {type(text).__name__}, not text or a Document")
        yield Document(str(number), text) if isinstance(text, str) else text


def _from_bytes(packed: bytes) -> Chunker:
    return Chunker(parse_parts(packed, "the model"))
