"""What all models with one tag a token share. Each only has to turn tokens into trellises."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Protocol

import numpy as np

from charchunk.lattice.chunks import SMALLEST_PROBABILITY, Spans
from charchunk.lattice.lattice import Floats, Indices
from charchunk.lattice.runs import runs_above
from charchunk.lattice.trellis import Trellis, best_tags, flow, ranked_tags, tag_posteriors, unfold
from charchunk.models.family.listed import ListedScores, shifted
from charchunk.models.family.own_tokens import own_tokens
from charchunk.models.family.tag_ngrams import TagNgrams
from charchunk.models.family.tag_set import TagSet
from charchunk.models.model import Analysis, Model, SpanScores
from charchunk.models.trainer import Trainer
from charchunk.text.document import Document
from charchunk.text.tokens import Tokens


class OwnTokensTrainer(Trainer):
    def tokenize(self, documents: Sequence[Document]) -> Tokens:
        return own_tokens(documents)


class TagModel(Model):
    def __init__(self, tags: TagSet) -> None:
        self.tags, self.types = tags, tags.types

    def tokenize(self, documents: Sequence[Document]) -> Tokens:
        return own_tokens(documents)


class TrellisModel(TagModel):
    @abstractmethod
    def trellises(self, tokens: Tokens) -> Iterator[Trellis]:
        """One for each sentence."""

    def best_tags(self, tokens: Tokens) -> Indices:
        return np.concatenate([np.empty(0, np.int64), *map(best_tags, self.trellises(tokens))])

    def best_spans(self, tokens: Tokens) -> Spans:
        return self.tags.decode(self.best_tags(tokens), tokens.sentence_bounds)

    def tag_posteriors(self, tokens: Tokens) -> Floats:
        size = self.tags.size
        tables = [tag_posteriors(paths, flow(paths), size) for paths in self.trellises(tokens)]
        return np.concatenate([np.empty((0, size)), *tables])

    def span_scores(self, tokens: Tokens) -> SpanScores:
        if self.tags.plain:
            return _TokenScores(self.tag_posteriors(tokens))
        return _RunScores(self, tokens)

    def analyses(self, tokens: Tokens, count: int) -> Iterator[Analysis]:
        for sentence, trellis in enumerate(self.trellises(tokens)):
            offset = int(tokens.sentence_bounds[sentence])
            for probability, tags in islice(ranked_tags(trellis), count):
                spans = self.tags.decode(tags, np.array([0, len(tags)]))
                yield Analysis(sentence, probability, shifted(spans, offset))


class Emissions(Protocol):
    def potentials(self, tokens: Tokens) -> tuple[Floats, Indices]:
        """A table of P(token | tag), scaled so that each row's best is 1, and each token's row."""

    def log_scales(self, tokens: Tokens) -> Floats:
        """For each token, the log of what its potentials were divided by."""

    def sample(self, tag: int, random: np.random.Generator) -> str: ...


class TagHmm(TrellisModel):
    """P(tokens, tags) = Π q(tagᵢ | the tags before it) · e(tokenᵢ | tagᵢ) · q(end | last tags)"""

    moves: TagNgrams
    emissions: Emissions

    def trellises(self, tokens: Tokens) -> Iterator[Trellis]:
        return self.hidden_trellises(tokens)

    def hidden_trellises(self, tokens: Tokens) -> Iterator[Trellis]:
        """Tagged with the HMM's own states, which need not be the tags that users see."""
        table, rows = self.emissions.potentials(tokens)
        for first, stop in pairwise(tokens.sentence_bounds.tolist()):
            yield unfold(self.moves.automaton, table[rows[first:stop]].reshape(stop - first, 1, -1))

    def shown_tags(self, hidden: Indices) -> Indices:
        return hidden

    def log_likelihoods(self, tokens: Tokens) -> Floats:
        """Each sentence's log probability, summed over all its analyses."""
        totals = np.array([flow(trellis).log_total for trellis in self.hidden_trellises(tokens)])
        scales = np.add.reduceat(self.emissions.log_scales(tokens), tokens.sentence_bounds[:-1])
        logs: Floats = totals + scales
        return logs


@dataclass(frozen=True)
class _TokenScores:
    posteriors: Floats

    def above(self, cutoff: float) -> tuple[Spans, Floats]:
        token, kind = np.nonzero(self.posteriors >= max(cutoff, SMALLEST_PROBABILITY))
        return Spans(token, token, kind), self.posteriors[token, kind]

    def of(self, spans: Spans) -> Floats:
        single = np.flatnonzero(spans.first == spans.last)
        probabilities = np.zeros(len(spans.first))
        probabilities[single] = self.posteriors[spans.first[single], spans.type[single]]
        return np.where(probabilities < SMALLEST_PROBABILITY, 0.0, probabilities)

    def best_first(self) -> Iterator[tuple[float, int, int, int]]:
        return ListedScores(*self.above(0.0)).best_first()


@dataclass(frozen=True)
class _RunScores:
    """Trellises are too big to keep, so each question unfolds them again."""

    model: TrellisModel
    tokens: Tokens

    def above(self, cutoff: float) -> tuple[Spans, Floats]:
        return self._listed(np.arange(self.tokens.size), cutoff).above(cutoff)

    def of(self, spans: Spans) -> Floats:
        return self._listed(np.unique(spans.first), 0.0).of(spans)

    def best_first(self) -> Iterator[tuple[float, int, int, int]]:
        return ListedScores(*self.above(0.0)).best_first()

    def _listed(self, firsts: Indices, cutoff: float) -> ListedScores:
        tags, bounds = self.model.tags, self.tokens.sentence_bounds
        places, cutoff = np.searchsorted(firsts, bounds), max(cutoff, SMALLEST_PROBABILITY)
        parts = []
        for sentence, trellis in enumerate(self.model.trellises(self.tokens)):
            offset = int(bounds[sentence])
            if len(own := firsts[places[sentence] : places[sentence + 1]] - offset):
                spans, found = runs_above(trellis, own, len(tags.types), tags.longest, cutoff)
                parts.append((shifted(spans, offset), found))
        return ListedScores.join(parts)
