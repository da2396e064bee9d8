"""Counting character n-grams, for any number of models in one trie."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]
# String i is codes[starts[i]:ends[i]], in code points.
PackedStrings = tuple[NDArray[np.uint32], Indices, Indices]

# Pads both ends of a string in a bounded model. It lies just past the last code point.
BOUNDARY = 0x110000
ROOT = 0
_SYMBOLS = BOUNDARY + 1


@dataclass(frozen=True)
class NgramCounts:
    """A trie of n-grams, and how often each model saw each of them.

    Node 0 is the empty string. Node `i + 1` extends node `parents[i]` by `symbols[i]`, and nodes
    are sorted by that pair. Model `models[j]` saw node `nodes[j]` `counts[j]` times, and these
    entries are sorted by node, then model.
    """

    parents: Indices
    symbols: Indices
    nodes: Indices
    models: Indices
    counts: Floats

    def __post_init__(self) -> None:
        # Kernels index by these arrays unchecked, and the arrays may come from a file.
        size = len(self.parents)
        if not (
            self.parents.shape == self.symbols.shape == (size,)
            and self.nodes.shape == self.models.shape == self.counts.shape == (len(self.nodes),)
            and np.all((self.parents >= ROOT) & (self.parents <= np.arange(size)))
            and np.all(np.diff(self.parents * _SYMBOLS + self.symbols) > 0)
            and np.all((self.nodes > ROOT) & (self.nodes <= size) & (self.models >= 0))
            and np.all(np.diff(self.nodes) >= 0)
            and np.all((self.counts > 0) & np.isfinite(self.counts))
        ):
            raise ValueError("the n-gram counts do not form a trie")


def count_ngrams(
    strings: PackedStrings, models: Indices, weights: Floats, order: int, bounded: bool
) -> NgramCounts:
    """Count every n-gram up to `order`; string i counts `weights[i]` times for `models[i]`."""
    kept = weights > 0
    models, weights = models[kept], weights[kept]
    symbols, string, offset = _lay_out((strings[0], strings[1][kept], strings[2][kept]), bounded)
    model_count = int(models.max(initial=0)) + 1
    node_keys, entry_keys, counts = [], [], []
    node_count = 1
    positions = np.arange(len(symbols))
    # The node of the longest n-gram so far that ends just before each position.
    context = np.full(len(symbols) + 1, ROOT)
    for length in range(1, order + 1):
        positions = positions[offset[positions] >= length - 1]
        keys, nodes = np.unique(
            context[positions] * _SYMBOLS + symbols[positions], return_inverse=True
        )
        nodes += node_count
        node_count += len(keys)
        node_keys.append(keys)
        context[positions + 1] = nodes
        # The opening boundary is context only: it is never predicted.
        predicted = offset[positions] >= int(bounded)
        owner = string[positions[predicted]]
        keys, entries = np.unique(
            nodes[predicted] * model_count + models[owner], return_inverse=True
        )
        entry_keys.append(keys)
        counts.append(np.bincount(entries, weights[owner]).astype(np.float64))
    parents, node_symbols = np.divmod(np.concatenate(node_keys), _SYMBOLS)
    entry_nodes, entry_models = np.divmod(np.concatenate(entry_keys), model_count)
    return NgramCounts(parents, node_symbols, entry_nodes, entry_models, np.concatenate(counts))


def _lay_out(strings: PackedStrings, bounded: bool) -> tuple[Indices, Indices, Indices]:
    """Every symbol of the padded strings, with its string's number and its offset in it."""
    codes, starts, ends = strings
    padding = int(bounded)
    lengths = ends - starts + 2 * padding
    string = np.repeat(np.arange(len(starts)), lengths)
    offset = np.arange(len(string)) - (np.cumsum(lengths) - lengths)[string]
    inside = (offset >= padding) & (offset < lengths[string] - padding)
    symbols = np.full(len(string), BOUNDARY)
    symbols[inside] = codes[(starts[string] + offset - padding)[inside]]
    return symbols, string, offset
