"""Stochastic gradient descent: minibatches, the step size, and Adam."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from charchunk.models.model import Arrays
from charchunk.text.strings import Indices, bounds_of

_SENTENCES = 32
_LEAST_BATCHES = 25
_WARM_UP_STEPS = 100


class Minibatch(NamedTuple):
    """Sentences of one `group`: their tokens' numbers, and their bounds within those."""

    group: int
    tokens: Indices
    bounds: Indices
    pace: float  # the share of the full step size to take
    done: float  # the share of all steps


def minibatches(
    sentence_bounds: Indices, groups: Sequence[Indices], epochs: int, random: np.random.Generator
) -> Iterator[Minibatch]:
    """Shuffled passes over groups of sentence numbers. Steps grow at first, and fade to nothing.

    A small corpus gets smaller batches, or it would get too few steps to learn from.
    """
    size = int(np.clip(sum(map(len, groups)) // _LEAST_BATCHES, 1, _SENTENCES))
    plan = [(g, start) for g, group in enumerate(groups) for start in range(0, len(group), size)]
    steps = epochs * len(plan)
    for epoch in range(epochs):
        shuffled = [random.permutation(group) for group in groups]
        for step, place in enumerate(random.permutation(len(plan)).tolist(), epoch * len(plan)):
            group, start = plan[place]
            sentences = shuffled[group][start : start + size]
            lengths = sentence_bounds[sentences + 1] - sentence_bounds[sentences]
            bounds = bounds_of(lengths)
            shifts = np.repeat(sentence_bounds[sentences] - bounds[:-1], lengths)
            warmth = (step + 1) / min(_WARM_UP_STEPS, steps / 10)
            pace = min(1.0, warmth, 2 * (1 - step / steps))
            yield Minibatch(group, np.arange(bounds[-1]) + shifts, bounds, pace, step / steps)


class Adam:
    """Updates `weights` in place, with weight decay apart from the gradient."""

    def __init__(self, weights: Arrays, rates: dict[str, float], decay: float) -> None:
        self._weights, self._rates, self._decay = weights, rates, decay
        self._means = {name: np.zeros_like(array) for name, array in weights.items()}
        self._squares = {name: np.zeros_like(array) for name, array in weights.items()}
        self._steps = 0

    def step(self, gradients: Arrays, pace: float) -> None:
        self._steps += 1
        for name, gradient in gradients.items():
            weights, mean, square = self._weights[name], self._means[name], self._squares[name]
            mean += max(0.1, 1 / self._steps) * (gradient - mean)
            square += max(0.005, 1 / self._steps) * (gradient * gradient - square)
            direction = mean / (np.sqrt(square) + 1e-6) + self._decay * weights
            weights -= pace * self._rates[name] * direction
