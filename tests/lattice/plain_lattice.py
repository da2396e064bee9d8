"""Generated lattices, and the plain definitions that the decoders are held to."""

import math
from collections import defaultdict

import numpy as np
from scipy.special import logsumexp

from charchunk.lattice.lattice import Lattice, Transitions, potentials_from_logs

B, M, E, W = range(4)


def chunk_tags(types):
    """Kind 0 is the runs between mentions; each kind has four tags."""
    return np.arange(4, 4 * (types + 1)).reshape(types, 4)


def is_legal(source, target):
    (kind, part), (next_kind, next_part) = divmod(source, 4), divmod(target, 4)
    if part in (B, M):
        return next_kind == kind and next_part in (M, E)
    return next_part in (B, W) and (kind, next_kind) != (0, 0)


def random_lattice(rng, types, lengths, spread):
    """`spread` is the standard deviation of the log potentials. Zero makes every path tie."""
    tags = range(4 * (types + 1))

    def weights(legal):
        return np.array(legal) * np.exp(rng.normal(0, min(spread, 2), np.shape(legal)))

    transitions = Transitions.of(
        weights([tag % 4 in (B, W) for tag in tags]),
        weights([[is_legal(source, target) for target in tags] for source in tags]),
        weights([tag % 4 in (E, W) for tag in tags]),
    )
    size = sum(lengths)
    potentials = potentials_from_logs(rng.normal(0, spread, (size + 1, len(tags))))
    rows = rng.integers(size + 1, size=size)
    return Lattice(transitions, potentials, rows, np.cumsum([0, *lengths]))


def sentences(lattice):
    """Each sentence's first token, and its own lattice."""
    return [(int(lattice.bounds[n]), lattice.sentence(n)) for n in range(lattice.sentence_count)]


def all_paths(sentence):
    """The log weight of every legal sequence of tags."""
    start, end = sentence.transitions[:2]
    matrix = sentence.transitions.matrix
    paths = {(): 0.0}
    for row in sentence.rows:
        paths = {
            (*path, tag): log_weight + math.log(step) + math.log(sentence.potentials[row, tag])
            for path, log_weight in paths.items()
            for tag, step in enumerate(matrix[path[-1]] if path else start)
            if step
        }
    return {
        path: weight + math.log(end[path[-1]]) for path, weight in paths.items() if end[path[-1]]
    }


def path_probabilities(sentence):
    paths = all_paths(sentence)
    log_total = logsumexp(list(paths.values()))
    return {path: math.exp(log_weight - log_total) for path, log_weight in paths.items()}


def all_chunks(lattice):
    """The probability of each (first, last, type): that of all the paths that hold it."""
    chunks = defaultdict(float)
    for offset, sentence in sentences(lattice):
        for path, probability in path_probabilities(sentence).items():
            for token, tag in enumerate(path, offset):
                kind, part = divmod(tag, 4)
                if part in (B, W):
                    first = token
                if part in (E, W) and kind:
                    chunks[first, token, kind - 1] += probability
    return dict(chunks)


def log_posteriors(sentence):
    """Forward-backward in logs, for sentences too long to enumerate."""
    with np.errstate(divide="ignore"):
        start, end = np.log(sentence.transitions[:2])
        matrix = np.log(sentence.transitions.matrix)
    potentials = np.log(sentence.potentials[sentence.rows])
    forward, backward = [start + potentials[0]], [end]
    for row in potentials[1:]:
        forward.append(np.logaddexp.reduce(forward[-1][:, None] + matrix, axis=0) + row)
    for row in potentials[:0:-1]:
        backward.append(np.logaddexp.reduce(matrix + row + backward[-1], axis=1))
    return np.add(forward, backward[::-1]) - logsumexp(forward[-1] + end)
