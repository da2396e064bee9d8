"""What the rest of the package may ask of a model, and the answers that a lattice gives."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, ClassVar, NamedTuple, Protocol, Self

from numpy.typing import NDArray

from charchunk.errors import UsageError
from charchunk.lattice.chunks import Spans, best_first, chunks_above, span_probabilities
from charchunk.lattice.forward_backward import chunk_chain, posteriors
from charchunk.lattice.lattice import Floats, Lattice
from charchunk.lattice.viterbi import best_paths, viterbi
from charchunk.models.corpus import tokenize_documents
from charchunk.models.scheme import TagScheme
from charchunk.text.document import Document
from charchunk.text.tokens import Tokens

Arrays = dict[str, NDArray[Any]]


class State(NamedTuple):
    """All that is stored of a model. `settings` must survive JSON."""

    settings: dict[str, Any]
    arrays: Arrays


class Analysis(NamedTuple):
    """One way to chunk one of a batch's sentences. Spans count tokens from the batch's start."""

    sentence: int
    probability: float
    spans: Spans


class SpanScores(Protocol):
    """A model's probability for every span of a batch."""

    def above(self, cutoff: float) -> tuple[Spans, Floats]:
        """The spans at or above `cutoff`, by position."""

    def of(self, spans: Spans) -> Floats:
        """Zero for a span that would never be listed."""

    def best_first(self) -> Iterator[tuple[float, int, int, int]]:
        """(probability, first, last, type), most probable first, ties by position."""


class Model(ABC):
    """Safe to use from several threads. A document's result never depends on its batch."""

    method: ClassVar[str]
    types: tuple[str, ...]

    @property
    def has_span_scores(self) -> bool:
        return type(self).span_scores is not Model.span_scores

    def tokenize(self, documents: Sequence[Document]) -> Tokens:
        return tokenize_documents(documents)

    @abstractmethod
    def best_spans(self, tokens: Tokens) -> Spans:
        """The chunks of each sentence's best analysis, in order."""

    def span_scores(self, tokens: Tokens) -> SpanScores:
        raise self._cannot_rank()

    def require_span_scores(self) -> None:
        if not self.has_span_scores:
            raise self._cannot_rank()

    def _cannot_rank(self) -> UsageError:
        return UsageError(f"this {self.method} model gives no probabilities to rank by; use tag")

    def analyses(self, tokens: Tokens, count: int) -> Iterator[Analysis]:
        """Up to `count` analyses of each sentence in turn, best first."""
        raise UsageError(f"this {self.method} model gives only its best analysis")

    @abstractmethod
    def state(self) -> State: ...

    @classmethod
    @abstractmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        """Raises ValueError, KeyError or TypeError if the state makes no sense.

        It may come from any file, and kernels do not check their indices: check them here.
        """


@dataclass(frozen=True)
class ChainScores:
    """Exact lattice posteriors for chunks of up to `longest` tokens."""

    chain: Floats
    longest: int

    def above(self, cutoff: float) -> tuple[Spans, Floats]:
        return chunks_above(self.chain, self.longest, cutoff)

    def of(self, spans: Spans) -> Floats:
        return span_probabilities(self.chain, self.longest, spans)

    def best_first(self) -> Iterator[tuple[float, int, int, int]]:
        return best_first(self.chain, self.longest)


class LatticeModel(Model):
    """A first-order model over BMEW tags. It only has to turn tokens into a lattice."""

    scheme: TagScheme
    longest: int

    @abstractmethod
    def lattice(self, tokens: Tokens) -> Lattice: ...

    def best_spans(self, tokens: Tokens) -> Spans:
        return self.scheme.decode(viterbi(self.lattice(tokens))[0])

    def span_scores(self, tokens: Tokens) -> SpanScores:
        return ChainScores(chunk_chain(self.lattice(tokens), self.scheme.chunk_tags), self.longest)

    def analyses(self, tokens: Tokens, count: int) -> Iterator[Analysis]:
        lattice = self.lattice(tokens)
        for sentence, log_total in enumerate(posteriors(lattice).log_totals):
            offset = lattice.bounds[sentence]
            for log_weight, tags in islice(best_paths(lattice.sentence(sentence)), count):
                first, last, kind = self.scheme.decode(tags)
                probability = min(1.0, math.exp(log_weight - log_total))
                yield Analysis(sentence, probability, Spans(first + offset, last + offset, kind))
