"""What the network is told besides a spelling's sparse features."""

from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray

from charchunk.lm.witten_bell import CharModels
from charchunk.models.scheme import TagScheme
from charchunk.text.strings import Codes, Indices, Strings
from charchunk.text.tokens import Tokens

Singles = NDArray[np.float32]

_TOUCHES_LEFT, _TOUCHES_RIGHT, _RUNS_LEFT, _RUNS_RIGHT, _BRACKETED, _FIRST, _LAST = (
    1 << bit for bit in range(7)
)
LAYOUTS = 128
_OPENERS, _CLOSERS = tuple(map(ord, "([")), tuple(map(ord, ")]"))
_USUAL_NATS = 12


def language_scores(models: Sequence[CharModels], spellings: Strings, scheme: TagScheme) -> Singles:
    """(spellings, models · tags): how much likelier each tag is to emit it than plain text is.

    Plain text's own column says how strange the spelling is. Both are squashed by a logarithm,
    so that one long token cannot outvote its context.
    """
    columns = []
    for tags in models:
        logs = tags.log_probabilities(spellings).astype(np.float32)
        plain = logs[:, scheme.gap_middle]
        ratios = logs - plain[:, None]
        squashed = np.copysign(np.log1p(np.abs(ratios) / 2), ratios)
        squashed[:, scheme.gap_middle] = np.log(np.maximum(-plain, 0.1) / _USUAL_NATS)
        columns.append(squashed)
    return np.hstack(columns)


def first_characters(tokens: Tokens) -> Codes:
    return tokens.spellings.codes[tokens.spellings.starts][tokens.spelling]


def layouts(tokens: Tokens) -> Indices:
    """For each token, bits for the white space, brackets and sentence edges around it."""
    result = np.zeros(tokens.size, np.int64)
    _lay_out(first_characters(tokens), tokens.starts, tokens.ends, tokens.sentence_bounds, result)
    return result


@njit(cache=True, nogil=True)
def _lay_out(
    initials: Codes, starts: Indices, ends: Indices, bounds: Indices, out: Indices
) -> None:
    for sentence in range(len(bounds) - 1):
        first, last = bounds[sentence], bounds[sentence + 1] - 1
        out[first] |= _FIRST
        out[last] |= _LAST
        depth = 0
        for token in range(first, last + 1):
            if initials[token] in _OPENERS:
                depth += 1
            elif initials[token] in _CLOSERS:
                depth = max(depth - 1, 0)
            if depth:
                out[token] |= _BRACKETED
            if token > first and starts[token] == ends[token - 1]:
                out[token] |= _TOUCHES_LEFT
                out[token - 1] |= _TOUCHES_RIGHT
                if out[token - 1] & _TOUCHES_LEFT:
                    out[token] |= _RUNS_LEFT
                    out[token - 2] |= _RUNS_RIGHT
