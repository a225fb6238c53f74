"""A small neural network for regression.

It is written out because scikit-learn's has no robust loss, and takes over three times as long at
this size (benchmarks/bench_statistics.py).
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..market.arrays import Floats

_HIDDEN = (48, 24)
_BATCH = 256
_RATE = 0.01
_DECAY = 1.0
_WARM_STEPS = 20
_HUBER_BEND = 0.1
_FEATURE_LIMIT = 5
_ONES = np.ones(_BATCH, np.float32)


@dataclass(frozen=True, eq=False)
class Perceptron:
    """Rectified hidden layers beside a linear path from the features to the output."""

    centre: Floats
    spread: Floats
    weights: list[Floats]
    """Each layer's matrix and bias in turn, then the linear path."""

    @classmethod
    def fit(
        cls, features: Floats, target: Floats, shares: Floats, steps: int, seed: int
    ) -> "Perceptron":
        """Minimise Huber's loss by AdamW (Loshchilov and Hutter 2019), drawing rows by `shares`.

        The target should be of the order of one.
        """
        rng, features = np.random.default_rng(seed), np.ascontiguousarray(features)
        sizes = (features.shape[1], *_HIDDEN, 1)
        shapes = [shape for pair in pairwise(sizes) for shape in (pair, pair[1:])] + [(sizes[0], 1)]
        ends = np.cumsum([np.prod(shape) for shape in shapes])
        # The layers are views of one vector, so that a step of Adam is a few operations in all.
        flat, gradient, momentum, energy = np.zeros((4, ends[-1]), np.float32)
        weights, gradients = (
            [part.reshape(shape) for part, shape in zip(np.split(each, ends), shapes, strict=False)]
            for each in (flat, gradient)
        )
        for matrix in weights[:-1:2]:
            matrix[:] = 0.7 * rng.standard_normal(matrix.shape) / np.sqrt(len(matrix))
        spread = features.std(axis=0)
        network = cls(features.mean(axis=0), np.where(spread > 1e-9, spread, np.inf), weights)

        inputs, wanted = network._standard(features), target.astype(np.float32)[:, None]
        # The same distribution as `rng.choice` gives, which is several times slower.
        drawn = np.arange(len(inputs)).repeat(
            rng.multinomial(steps * _BATCH, shares / shares.sum())
        )
        for step, rows in enumerate(rng.permutation(drawn).reshape(steps, _BATCH), 1):
            network._differentiate(inputs.take(rows, axis=0), wanted.take(rows, axis=0), gradients)
            momentum += 0.1 * (gradient - momentum)
            energy += 0.01 * (gradient**2 - energy)
            rate = _RATE * min(step / _WARM_STEPS, 1) * (1 - step / steps)
            flat *= 1 - rate * _DECAY
            flat -= rate * (1 - 0.99**step) ** 0.5 * momentum / (np.sqrt(energy) + 1e-8)
        return network

    def __call__(self, features: Floats) -> Floats:
        return self._layers(self._standard(features))[-1][:, 0].astype(float)

    def _standard(self, features: Floats) -> Floats:
        standard = (np.ascontiguousarray(features) - self.centre) / self.spread
        return standard.astype(np.float32).clip(-_FEATURE_LIMIT, _FEATURE_LIMIT)

    def _layers(self, inputs: Floats) -> list[Floats]:
        *hidden, matrix, bias, linear = self.weights
        layers = [inputs]
        for inner, offset in zip(hidden[::2], hidden[1::2], strict=True):
            layer = np.dot(layers[-1], inner)
            layer += offset
            layers.append(np.maximum(layer, _zeros(layer.shape), out=layer))
        return [*layers, np.dot(layers[-1], matrix) + bias + np.dot(inputs, linear)]

    def _differentiate(self, inputs: Floats, wanted: Floats, gradients: list[Floats]) -> None:
        """Put the loss's gradient by each of `weights` in `gradients`."""
        *layers, output = self._layers(inputs)
        slope = np.minimum(np.maximum(output - wanted, -_HUBER_BEND), _HUBER_BEND)
        slope /= _HUBER_BEND * _BATCH
        np.dot(inputs.T, slope, out=gradients[-1])
        for depth in reversed(range(len(layers))):
            np.dot(layers[depth].T, slope, out=gradients[2 * depth])
            np.dot(_ONES, slope, out=gradients[2 * depth + 1])
            if depth:
                slope = np.dot(slope, self.weights[2 * depth].T)
                slope *= layers[depth] > 0


@lru_cache(maxsize=4)
def _zeros(shape: tuple[int, ...]) -> NDArray[np.float32]:
    """NumPy takes the maximum with an array three times as fast as with a number."""
    return np.zeros(shape, np.float32)
