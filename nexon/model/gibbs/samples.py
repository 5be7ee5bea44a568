"""The samples' part of a chain: missing values, tails and weights, and the scatter matrices that follow."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import digamma, gammaln

from nexon.model.estimate import Array
from nexon.model.gibbs.patterns import draw_index
from nexon.model.gibbs.state import Indices
from nexon.model.kernels.jit import lean_kernel
from nexon.model.kernels.lanes import aligned_zeros, padded

#: The degrees of freedom among which the samples' tails are learned. The last is as good as normal. Many
#: samples pin them down closely, and on a coarser grid each chain would keep to one value of its own.
TAILS = np.array([*np.geomspace(2.5, 60, 30), 80, 120, 170, 250, 500, 1000, 3000, 10_000])


def tail_divisor(tail: Array) -> Array:
    """A sample's weight is a chi-square over this, which gives the weights a mean logarithm of zero.

    With any other choice, the tails could only move together with the scale of Ω, and so would stick.
    """
    return 2 * np.exp(digamma(tail / 2))


class Samples:
    def __init__(self, groups: Sequence[Array], heavy_tails: bool, rng: np.random.Generator) -> None:
        levels, features = len(groups), groups[0].shape[1]
        self.heavy_tails, self.rng = heavy_tails, rng
        self.values = [np.nan_to_num(group) for group in groups]
        self.gaps = [np.ascontiguousarray(np.argwhere(np.isnan(group))) for group in groups]
        self.weights = [np.ones(len(group)) for group in groups]
        self.tail = TAILS[-1]
        self.scatter = aligned_zeros(levels * features, padded(features)).reshape(levels, features, -1)
        self._complete = not any(len(gaps) for gaps in self.gaps)
        self._weigh()

    def update(self, precision: Array) -> None:
        """Draw the missing values, the tails with the samples' weights integrated out, and the weights."""
        if not self._complete:
            for values, gaps, weights, omega in zip(
                self.values, self.gaps, self.weights, precision, strict=True
            ):
                noise = self.rng.standard_normal(len(gaps)) / np.sqrt(weights[gaps[:, 0]])
                _impute(values, gaps, noise, omega)
        if self.heavy_tails:
            self._draw_weights(precision)
        if self.heavy_tails or not self._complete:
            self._weigh()

    def rescale(self, precision: Array) -> None:
        """Draw a common factor for each level's weights, which is cheap. The scale of Ω waits on it."""
        if not self.heavy_tails:
            return
        features, divisor = precision.shape[1], tail_divisor(self.tail)
        rates = np.einsum("aij,aij->a", self.scatter[..., :features], precision)
        rates += divisor * np.array([weights.sum() for weights in self.weights])
        self.multiply(self.rng.chisquare([len(own) * (self.tail + features) for own in self.weights]) / rates)

    def multiply(self, factors: Iterable[float]) -> None:
        """Multiply each level's weights by its factor."""
        for scatter, weights, factor in zip(self.scatter, self.weights, factors, strict=True):
            scatter *= factor
            weights *= factor

    def _draw_weights(self, precision: Array) -> None:
        features = precision.shape[1]
        distances = [((y @ omega) * y).sum(axis=1) for y, omega in zip(self.values, precision, strict=True)]
        distance, shape = np.concatenate(distances), (TAILS + features) / 2
        divisors = tail_divisor(TAILS)
        constant = gammaln(shape) - gammaln(TAILS / 2) - features / 2 * np.log(divisors)
        fit = len(distance) * constant - shape * np.log1p(distance / divisors[:, None]).sum(axis=1)
        self.tail = tail = TAILS[draw_index(fit, self.rng)]
        self.weights = [
            self.rng.chisquare(tail + features, len(d)) / (tail_divisor(tail) + d) for d in distances
        ]

    def _weigh(self) -> None:
        for scatter, values, weights in zip(self.scatter, self.values, self.weights, strict=True):
            weighted = values * np.sqrt(weights)[:, None]
            scatter[:, : len(scatter)] = weighted.T @ weighted


@lean_kernel
def _impute(values: Array, gaps: Indices, noise: Array, precision: Array) -> None:
    """Draw each (row, column) of `gaps` given the rest of its row. `noise` is normal, on the row's scale."""
    for gap in range(len(gaps)):
        row, j = gaps[gap, 0], gaps[gap, 1]
        values[row, j] = total = 0.0
        for k in range(len(precision)):
            total += precision[j, k] * values[row, k]
        values[row, j] = noise[gap] / math.sqrt(precision[j, j]) - total / precision[j, j]
