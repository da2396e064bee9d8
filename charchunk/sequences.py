"""A chunker as a sequence model: per-token probabilities, likelihoods, classes and samples."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from charchunk.chunker import Chunker, Texts, as_documents, parts_of
from charchunk.errors import UsageError
from charchunk.lattice.chunks import SMALLEST_PROBABILITY, Spans
from charchunk.models.family import generative
from charchunk.models.model import Model
from charchunk.parallel import ordered_map
from charchunk.ranking.candidates import DOCUMENT, candidate_rows
from charchunk.ranking.listing import Batch, in_batches
from charchunk.ranking.results import Ranking
from charchunk.table import Block, compact
from charchunk.text.document import Document, Mention
from charchunk.text.strings import Strings, bounds_of


def posteriors(chunker: Chunker, documents: Texts, *, jobs: int | None = None) -> Ranking:
    """The rows of `charchunk posteriors`: each token's possible tags, most probable first."""
    return Ranking(posterior_blocks(parts_of(chunker).model, as_documents(documents), 0.0, jobs))


def log_likelihood(chunker: Chunker, text: str | Document) -> float:
    """The natural log of the probability that the model writes this text's tokens."""
    if not isinstance(text, str | Document):
        raise UsageError("log_likelihood takes one text; classify takes many")
    model = generative.generative(parts_of(chunker).model)
    return float(generative.log_likelihoods(model, model.tokenize([*as_documents(text)]))[0])


def classify(
    chunkers: Mapping[str, Chunker], documents: Texts, *, jobs: int | None = None
) -> Ranking:
    """The rows of `charchunk classify`: for each document, the named models, likeliest first."""
    if not isinstance(chunkers, Mapping) or not chunkers:
        raise UsageError('name the models to choose from, as in {"english": a, "german": b}')
    models = {str(name): parts_of(chunker).model for name, chunker in chunkers.items()}
    return Ranking(class_blocks(models, as_documents(documents), jobs))


def sample(chunker: Chunker, count: int, *, seed: int = 0) -> Iterator[Document]:
    """Sentences that the model makes up, with their mentions. One seed gives one series."""
    if count < 0 or seed < 0:
        raise UsageError("the count and the seed cannot be negative")
    model = generative.generative(parts_of(chunker).model)
    draw, random = generative.sampler(model), np.random.default_rng(seed)
    return (_document(str(n + 1), model.types, *draw(random)) for n in range(count))


def posterior_blocks(
    model: Model, documents: Iterable[Document], least: float, jobs: int | None
) -> Iterator[Block]:
    def rows_of(batch: Batch) -> Block:
        tokens = model.tokenize(batch.documents)
        names, table = generative.token_posteriors(model, tokens)
        token, tag = np.nonzero(table >= max(least, SMALLEST_PROBABILITY))
        order = np.lexsort((-table[token, tag], token))
        token, tag = token[order], tag[order]
        rows = candidate_rows(tokens, names, Spans(token, token, tag), table[token, tag])
        del rows[DOCUMENT]
        return compact(rows)

    return ordered_map(rows_of, in_batches(documents), jobs)


def class_blocks(
    models: Mapping[str, Model], documents: Iterable[Document], jobs: int | None
) -> Iterator[Block]:
    hmms = [generative.generative(model) for model in models.values()]

    def rows_of(batch: Batch) -> Block:
        logs = np.column_stack(
            [generative.log_likelihoods(hmm, hmm.tokenize(batch.documents)) for hmm in hmms]
        )
        order = np.argsort(-logs, axis=1, kind="stable")
        logs = np.take_along_axis(logs, order, axis=1)
        weights = np.exp(logs - logs[:, :1])
        document, place = np.divmod(np.arange(logs.size), len(hmms))
        return {
            "doc_id": Strings.of([str(item.id) for item in batch.documents]).take(document),
            "rank": place + 1,
            "model": Strings.of(list(models)).take(order.ravel()),
            "log_likelihood": logs.ravel(),
            "probability": (weights / weights.sum(axis=1, keepdims=True)).ravel(),
        }

    return ordered_map(rows_of, in_batches(documents), jobs)


def _document(name: str, types: tuple[str, ...], words: list[str], spans: Spans) -> Document:
    # A token may fold to nothing, and must still take up room.
    words = [word or "?" for word in words]
    starts = bounds_of([len(word) + 1 for word in words]).tolist()
    tokens = tuple((start, start + len(word)) for start, word in zip(starts, words, strict=False))
    mentions = tuple(
        Mention(tokens[first][0], tokens[last][1], types[kind])
        for first, last, kind in zip(*spans, strict=True)
    )
    return Document(name, " ".join(words), mentions, sentences=(tokens,))
