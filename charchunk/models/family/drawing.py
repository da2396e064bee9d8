"""Drawing at random from counts and from character models."""

import numpy as np

from charchunk.lattice.lattice import Floats
from charchunk.lm.counts import BOUNDARY, ROOT
from charchunk.lm.witten_bell import CharModels

_LONGEST_STRING = 200
_PLAIN_CHARACTERS = [*range(ord("!"), ord("~") + 1), BOUNDARY]


def draw(weights: Floats, random: np.random.Generator) -> int:
    """An index, with probability in proportion to its weight."""
    sums = np.cumsum(weights)
    return min(int(np.searchsorted(sums, random.random() * sums[-1], "right")), len(sums) - 1)


def draw_string(models: CharModels, model: int, random: np.random.Generator) -> str:
    """A non-empty string from a bounded model.

    The model does not say which characters its alphabet has, so its last resort is plain ASCII.
    """
    characters: list[str] = []
    contexts = _extended(models, [ROOT], BOUNDARY)
    while len(characters) < _LONGEST_STRING:
        symbol = _draw_symbol(models, model, contexts, random)
        if 0 <= symbol < BOUNDARY:
            characters.append(chr(symbol))
            contexts = _extended(models, contexts, symbol)
        elif characters:
            break
        elif random.random() < 1 / _LONGEST_STRING:
            # Even a model that all but insists on the empty string must come to an end.
            characters.append("?")
    return "".join(characters)


def _draw_symbol(
    models: CharModels, model: int, contexts: list[int], random: np.random.Generator
) -> int:
    """Witten-Bell as a choice: take what followed the longest context, or else ask a shorter."""
    trie = models.counts
    for context in reversed(contexts):
        children = np.searchsorted(trie.parents, [context, context + 1]) + 1
        low, high = np.searchsorted(trie.nodes, children)
        entries = low + np.flatnonzero(trie.models[low:high] == model)
        choice = draw(np.append(trie.counts[entries], models.settings.theta * len(entries)), random)
        if choice < len(entries):
            return int(trie.symbols[trie.nodes[entries[choice]] - 1])
    return _PLAIN_CHARACTERS[int(random.random() * len(_PLAIN_CHARACTERS))]


def _extended(models: CharModels, contexts: list[int], symbol: int) -> list[int]:
    """The trie's nodes for the ends of the text, shortest first, after one more symbol."""
    trie, extended = models.counts, [ROOT]
    for context in contexts[: models.settings.order - 1]:
        low, high = np.searchsorted(trie.parents, [context, context + 1])
        place = int(low + np.searchsorted(trie.symbols[low:high], symbol))
        if place == high or trie.symbols[place] != symbol:
            break
        extended.append(place + 1)
    return extended
