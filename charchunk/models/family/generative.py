"""What HMMs can do besides chunking, for both kinds: tag posteriors, likelihoods and samples."""

from collections.abc import Callable

import numpy as np

from charchunk.errors import CharchunkError, UsageError
from charchunk.lattice.chunks import Spans
from charchunk.lattice.forward_backward import posteriors
from charchunk.lattice.lattice import Floats, Indices
from charchunk.lattice.trellis import Automaton
from charchunk.models.family.drawing import draw, draw_string
from charchunk.models.family.tag_model import TagHmm, TrellisModel
from charchunk.models.family.tag_set import OUTSIDE
from charchunk.models.hmm import CharHmm
from charchunk.models.model import LatticeModel, Model
from charchunk.text.tokens import Tokens

Sampler = Callable[[np.random.Generator], tuple[list[str], Spans]]

_LONGEST_SENTENCE = 10_000
_TRIES = 100


def token_posteriors(model: Model, tokens: Tokens) -> tuple[tuple[str, ...], Floats]:
    """The tags' names, and each one's probability at each token."""
    model.require_span_scores()
    if isinstance(model, TrellisModel):
        return model.tags.names, model.tag_posteriors(tokens)
    if not isinstance(model, LatticeModel):
        raise UsageError(f"this {model.method} model gives probabilities of spans, not of tags")
    tags, chunk_tags = posteriors(model.lattice(tokens)).tags, model.scheme.chunk_tags
    outside = np.delete(tags, chunk_tags.ravel(), axis=1).sum(axis=1)
    table = np.column_stack([tags[:, chunk_tags].sum(axis=2), outside])
    return (*model.types, OUTSIDE), np.minimum(table, 1.0)


def generative(model: Model) -> TagHmm | CharHmm:
    if not isinstance(model, TagHmm | CharHmm):
        raise UsageError(
            f"this {model.method} model cannot say how likely a text is, nor make one up; "
            "that takes an hmm, tagger, word-hmm or baum-welch model, such as genes-hmm"
        )
    return model


def log_likelihoods(model: TagHmm | CharHmm, tokens: Tokens) -> Floats:
    """Each document's natural log probability: its sentences', summed over all analyses."""
    if isinstance(model, TagHmm):
        by_sentence = model.log_likelihoods(tokens)
    else:
        scales = model.emissions.log_probabilities(tokens.spellings).max(axis=1)[tokens.spelling]
        by_sentence = posteriors(model.lattice(tokens)).log_totals
        by_sentence += np.add.reduceat(scales, tokens.sentence_bounds[:-1])
    owners = np.searchsorted(tokens.document_bounds, tokens.sentence_bounds[:-1], "right") - 1
    return np.bincount(owners, by_sentence, tokens.text.size).astype(np.float64)


def sampler(model: TagHmm | CharHmm) -> Sampler:
    """Gives a random sentence's tokens, and its mentions."""
    if isinstance(model, TagHmm):

        def tagged(random: np.random.Generator) -> tuple[list[str], Spans]:
            tags = _walk(model.moves.automaton, random)
            words = [model.emissions.sample(tag, random) for tag in tags.tolist()]
            return words, model.tags.decode(model.shown_tags(tags), np.array([0, len(tags)]))

        return tagged
    size, moves = model.scheme.size, model.transitions
    weights = np.block([[moves.matrix, moves.end[:, None]], [moves.start, 0.0]])
    automaton = Automaton(size, np.tile(np.arange(size, dtype=np.int32), (size + 1, 1)), weights)

    def chunked(random: np.random.Generator) -> tuple[list[str], Spans]:
        tags = _walk(automaton, random)
        words = [draw_string(model.emissions, tag, random) for tag in tags.tolist()]
        return words, model.scheme.decode(tags)

    return chunked


def _walk(automaton: Automaton, random: np.random.Generator) -> Indices:
    end = automaton.following.shape[1]
    for _ in range(_TRIES):
        tags: list[int] = []
        state = automaton.start
        while len(tags) < _LONGEST_SENTENCE:
            if (tag := draw(automaton.weights[state], random)) == end:
                if tags:
                    return np.array(tags)
                break
            tags.append(tag)
            state = automaton.following[state, tag]
    raise CharchunkError(f"the model makes no sentence of 1 to {_LONGEST_SENTENCE:,} tokens")
