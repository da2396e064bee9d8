"""Fitting the first pass. Every setting here was chosen on held-out parts of training corpora."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from charchunk.lm.witten_bell import CharModels, NgramSettings
from charchunk.models.corpus import Corpus, assign_folds
from charchunk.models.crf.backprop import Example, loss_and_gradients
from charchunk.models.crf.descent import Adam, minibatches
from charchunk.models.crf.embeddings import Embeddings, common_features
from charchunk.models.crf.first_pass import LARGEST_WEIGHT, FirstPass, in_steps
from charchunk.models.crf.inputs import LAYOUTS, Singles, language_scores, layouts
from charchunk.models.crf.network import GATE, HIDDEN, PARTS, Network
from charchunk.models.hmm import train_emissions
from charchunk.models.model import Arrays
from charchunk.models.scheme import TagScheme
from charchunk.parallel import Report
from charchunk.text.document import Document
from charchunk.text.strings import Indices
from charchunk.text.tokens import Tokens

_LANGUAGE_FOLDS = 5
_STRETCHES = 47
_NOISE_SIZE = 1 << 20


@dataclass(frozen=True)
class Recipe:
    """Heavy dropout is what lifts the tail: no single clue is ever allowed to be enough."""

    ngrams: NgramSettings
    epochs: int
    seed: int
    width: int = 48
    rate: float = 0.002
    embedding_rate: float = 0.02
    decay: float = 0.01
    feature_dropout: float = 0.6
    rarity: float = 2.0
    language_dropout: float = 0.05
    input_dropout: float = 0.2
    hidden_dropout: float = 0.15


def fit_first_pass(
    corpus: Corpus, background: Sequence[Document], recipe: Recipe, report: Report
) -> FirstPass:
    """`report` is told the share of the work that is done."""
    random = np.random.default_rng(recipe.seed)
    scheme = TagScheme(len(corpus.types), by_neighbour=False)
    pooled = Corpus([*corpus.documents, *background], corpus.types) if background else corpus
    tokens, legal = pooled.tokens, scheme.legal_moves()
    tags, layout = scheme.encode(pooled.chunks, tokens.sentence_bounds), layouts(tokens)
    articles = _articles(pooled)
    conventions = (np.arange(tokens.size) >= corpus.tokens.size).astype(np.int64)
    languages, scores = _languages(tokens, tags, conventions, articles, scheme, recipe.ngrams)
    table, counts = common_features(tokens, articles)
    # A rare feature is dropped more often, since new text will more often lack it.
    presence = (1 - recipe.feature_dropout) * counts / (counts + recipe.rarity)
    embeddings = Embeddings(
        table.numbers(tokens.spellings), presence.astype(np.float32), recipe.width
    )
    weights = initial_weights(scores.shape[1], recipe.width, scheme.size, random)
    rates = {name: recipe.rate * (5 if name.endswith("moves") else 1) for name in weights}
    optimiser = Adam(weights, rates, recipe.decay)
    input_masks = _Masks(recipe.input_dropout, recipe.width, random)
    hidden_masks = _Masks(recipe.hidden_dropout, HIDDEN, random)
    of_sentence = conventions[tokens.sentence_bounds[:-1]]
    groups = [np.flatnonzero(of_sentence == number) for number in range(len(languages))]

    for batch in minibatches(tokens.sentence_bounds, groups, recipe.epochs, random):
        report(batch.done)
        chosen, size = batch.tokens, len(batch.tokens)
        embedded, kept = embeddings.sample(tokens.spelling[chosen], random)
        example = Example(
            embedded,
            scores[chosen] * (random.random((size, 1)) >= recipe.language_dropout),
            layout[chosen],
            tags[chosen],
            batch.bounds,
            batch.group > 0,
            input_masks.draw(size),
            hidden_masks.draw(size),
        )
        _, gradients, by_embedded = loss_and_gradients(weights, example, legal)
        optimiser.step(gradients, batch.pace)
        embeddings.step(kept, by_embedded, batch.pace * recipe.embedding_rate)

    final = {name: array.clip(-LARGEST_WEIGHT, LARGEST_WEIGHT) for name, array in weights.items()}
    dense = (final[name] for name in Network._fields[1:])
    network = Network(in_steps(embeddings.expected()), *dense)
    return FirstPass(scheme, languages, table, network, final["moves"])


def initial_weights(scores: int, width: int, tags: int, random: np.random.Generator) -> Arrays:
    bias = np.zeros((PARTS, HIDDEN))
    bias[GATE] = random.normal(1, 0.5, HIDDEN)
    weights = {
        "language": random.normal(0, 0.15, (scores, width)),
        "projection": random.normal(0, (PARTS * width) ** -0.5, (width, PARTS * HIDDEN)),
        "bias": bias.ravel(),
        "layouts": np.zeros((LAYOUTS, HIDDEN)),
        "output": random.normal(0, HIDDEN**-0.5, (tags, HIDDEN)),
        "moves": np.zeros((tags + 1, tags + 1)),
        "background_offset": np.zeros(HIDDEN),
        "background_output": np.zeros((tags, HIDDEN)),
        "background_moves": np.zeros((tags + 1, tags + 1)),
    }
    return {name: array.astype(np.float32) for name, array in weights.items()}


def _articles(corpus: Corpus) -> Indices:
    """Each token's article. With too few to hold any out, stretches of sentences stand in."""
    tokens = corpus.tokens
    articles = assign_folds(corpus.documents, len(corpus.documents))
    if articles.max() + 1 >= _LANGUAGE_FOLDS:
        return np.repeat(articles, np.diff(tokens.document_bounds))
    lengths = np.diff(tokens.sentence_bounds)
    return np.repeat(np.arange(len(lengths)) * _STRETCHES // len(lengths), lengths)


def _languages(
    tokens: Tokens,
    tags: Indices,
    conventions: Indices,
    articles: Indices,
    scheme: TagScheme,
    settings: NgramSettings,
) -> tuple[list[CharModels], Singles]:
    """Each convention's character models, and each token's scores from models blind to its article.

    Scores of the very tokens that a model counted would be too good, and trusted too much.
    """

    def fit(is_counted: np.ndarray) -> list[CharModels]:
        masks = (is_counted & (conventions == number) for number in range(conventions.max() + 1))
        return [
            train_emissions(tokens.spellings, tokens.spelling[m], tags[m], scheme.size, settings)
            for m in masks
        ]

    languages = fit(np.ones(tokens.size, np.bool_))
    scores = np.empty((tokens.size, len(languages) * scheme.size), np.float32)
    folds = articles % _LANGUAGE_FOLDS
    for fold in np.unique(folds):
        held_out, places = np.unique(tokens.spelling[folds == fold], return_inverse=True)
        spellings = tokens.spellings.take(held_out)
        scores[folds == fold] = language_scores(fit(folds != fold), spellings, scheme)[places]
    return languages, scores


class _Masks:
    """Dropout masks cut from one long strip of noise, which is far cheaper than fresh noise."""

    def __init__(self, dropout: float, width: int, random: np.random.Generator) -> None:
        self._strip = ((random.random(_NOISE_SIZE) >= dropout) / (1 - dropout)).astype(np.float32)
        self._width, self._random = width, random

    def draw(self, rows: int) -> Singles:
        size = rows * self._width
        if size >= _NOISE_SIZE:
            return np.resize(self._strip, (rows, self._width))
        start = self._random.integers(_NOISE_SIZE - size)
        return self._strip[start : start + size].reshape(rows, self._width)
