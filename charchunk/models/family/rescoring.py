"""Carpenter's longer-distance chunker: the HMM proposes, and models of whole segments choose.

A span's probability is the share of the proposed analyses' new scores that contain it. A span in
none of them has none, which puts a ceiling on recall.
"""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from charchunk.lattice.chunks import Spans
from charchunk.lattice.lattice import Floats, Indices
from charchunk.lattice.top_paths import top_paths
from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.models.corpus import Corpus, tokenize_documents
from charchunk.models.family.listed import ListedScores, distinct_rows, joined
from charchunk.models.family.own_tokens import in_short_sentences
from charchunk.models.family.segments import SegmentModels, SpacedText
from charchunk.models.family.settings import check_whole
from charchunk.models.hmm import CharHmm, HmmTrainer, ngram_settings, refuse_plain_tags
from charchunk.models.model import Analysis, Model, SpanScores, State
from charchunk.models.stored import ngram_arrays, ngram_counts
from charchunk.models.trainer import Trained, Trainer, cross_fit
from charchunk.progress import Progress
from charchunk.text.document import Document
from charchunk.text.strings import bounds_of
from charchunk.text.tokens import Tokens

MOST_ANALYSES = 10_000
_TAGS_AT_ONCE = 1 << 19
_FOLDS = 5
# Whole segments seldom recur, so their models do best with more smoothing than those of tokens.
_THETA_PER_ORDER = 3


class _Rescored(NamedTuple):
    """The proposed analyses of a run of sentences."""

    first_sentence: int
    bounds: Indices  # each sentence's first analysis, then their number
    probabilities: Floats  # (analyses,)
    spans: Spans
    owners: Indices  # each span's analysis

    def best_first(self) -> Indices:
        """The analyses, sentence by sentence. In a tie the HMM's order stands."""
        sentences = np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))
        return np.lexsort((-self.probabilities, sentences))


class Rescorer(Model):
    method = "rescoring"

    def __init__(self, proposer: CharHmm, segments: SegmentModels, proposals: int) -> None:
        check_whole("analyses", proposals, 1, MOST_ANALYSES)
        self.types, self.proposer = proposer.types, proposer
        self.segments, self.proposals = segments, proposals
        self._latest = threading.local()

    def tokenize(self, documents: Sequence[Document]) -> Tokens:
        return in_short_sentences(tokenize_documents(documents))

    def best_spans(self, tokens: Tokens) -> Spans:
        return self._summary(tokens)[0]

    def span_scores(self, tokens: Tokens) -> SpanScores:
        return self._summary(tokens)[1]

    def _summary(self, tokens: Tokens) -> tuple[Spans, ListedScores]:
        """Tagging asks for both in turn, so each thread remembers its latest batch."""
        if getattr(self._latest, "tokens", None) is not tokens:
            best, listed = [], []
            for part in self._rescored(tokens):
                best.append(
                    part.spans.take(np.isin(part.owners, part.best_first()[part.bounds[:-1]]))
                )
                examples, numbers = distinct_rows(*part.spans)
                shares = np.bincount(numbers, part.probabilities[part.owners])
                listed.append((part.spans.take(examples), np.minimum(shares, 1.0)))
            self._latest.summary = joined(best), ListedScores.join(listed)
            self._latest.tokens = tokens
        summary: tuple[Spans, ListedScores] = self._latest.summary
        return summary

    def analyses(self, tokens: Tokens, count: int) -> Iterator[Analysis]:
        for part in self._rescored(tokens):
            order = part.best_first()
            for sentence, (low, high) in enumerate(pairwise(part.bounds), part.first_sentence):
                for number in order[low:high][:count]:
                    own = np.arange(*np.searchsorted(part.owners, [number, number + 1]))
                    yield Analysis(
                        sentence, float(part.probabilities[number]), part.spans.take(own)
                    )

    def _rescored(self, tokens: Tokens) -> Iterator[_Rescored]:
        text, bounds = SpacedText.of(tokens), tokens.sentence_bounds
        waiting: list[Indices] = []
        size = 0
        for done, paths in enumerate(top_paths(self.proposer.lattice(tokens), self.proposals), 1):
            waiting.append(paths)
            size += paths.size
            if size >= _TAGS_AT_ONCE or done == len(bounds) - 1:
                yield self._rescore(text, bounds, done - len(waiting), waiting)
                waiting, size = [], 0

    def _rescore(
        self, text: SpacedText, sentence_bounds: Indices, first_sentence: int, paths: list[Indices]
    ) -> _Rescored:
        counts = [len(table) for table in paths]
        bounds, sentence = bounds_of(counts), np.repeat(np.arange(len(paths)), counts)
        firsts, stops = (sentence_bounds[first_sentence + sentence + end] for end in (0, 1))
        # Laid end to end, the paths decode as one.
        first, last, kind = self.proposer.scheme.decode(np.concatenate(paths, axis=None))
        openings = bounds_of(stops - firsts)
        owners = np.searchsorted(openings, first, "right") - 1
        shifts = (firsts - openings[:-1])[owners]
        spans = Spans(first + shifts, last + shifts, kind)

        logs = self.segments.log_probabilities(text, spans, owners, firsts, stops - 1)
        weights = np.exp(logs - np.maximum.reduceat(logs, bounds[:-1])[sentence])
        probabilities = weights / np.bincount(sentence, weights)[sentence]
        return _Rescored(first_sentence, bounds, probabilities, spans, owners)

    def state(self) -> State:
        settings, arrays = self.proposer.state()
        for name, models in (("mentions", self.segments.mentions), ("gaps", self.segments.gaps)):
            settings[name] = asdict(models.settings)
            arrays.update(ngram_arrays(name, models.counts))
        return State({"analyses": self.proposals, **settings}, arrays)

    @classmethod
    def restore(cls, types: tuple[str, ...], state: State) -> Self:
        settings, arrays = state
        mentions, gaps = (
            CharModels(ngram_counts(name, arrays), size, NgramSettings(**settings[name]))
            for name, size in (("mentions", len(types)), ("gaps", 1))
        )
        return cls(
            CharHmm.restore(types, state), SegmentModels(mentions, gaps), settings["analyses"]
        )


@dataclass(frozen=True)
class RescoringTrainer(Trainer):
    """`ngram` and `theta` are for the segments' models. The HMM keeps its defaults."""

    analyses: int = 256
    ngram: int = 7
    theta: float | None = None
    alphabet: int | None = None

    def __post_init__(self) -> None:
        check_whole("analyses", self.analyses, 1, MOST_ANALYSES)

    def tokenize(self, documents: Sequence[Document]) -> Tokens:
        return in_short_sentences(tokenize_documents(documents))

    def train(self, corpus: Corpus, progress: Progress, jobs: int | None) -> Trained:
        refuse_plain_tags(corpus)
        return cross_fit(self.fit, corpus, progress, jobs, _FOLDS)

    def fit(self, corpus: Corpus) -> Rescorer:
        theta = _THETA_PER_ORDER * self.ngram if self.theta is None else self.theta
        settings = ngram_settings(corpus.tokens.spellings, self.ngram, theta, self.alphabet)
        proposer = HmmTrainer(alphabet=self.alphabet).fit(corpus)
        return Rescorer(proposer, SegmentModels.train(corpus, settings), self.analyses)
