"""A move that multiplies every Ω by s and divides every sample's weight by s.

The likelihood sees only their product, so the other moves shift s in tiny steps. Yet s sets how large the
slabs look beside the diagonal, and the number of weak edges would drift with it for hundreds of sweeps.
"""

import math

import numpy as np

from nexon.model.estimate import Array
from nexon.model.gibbs.column import DIAGONAL_RATE
from nexon.model.gibbs.samples import Samples, tail_divisor
from nexon.model.gibbs.state import Network, Slabs

_STEPS = 8


def draw_stretch(network: Network, slabs: Slabs, samples: Samples, rng: np.random.Generator) -> float:
    """s, by Metropolis steps on its logarithm. Only the priors of Ω and of the weights weigh on it."""
    values, square, cross = _slab_terms(network, slabs, rng)
    diagonal, weights = np.einsum("aii->ai", network.precision), np.concatenate(samples.weights)
    power = values + diagonal.size - len(weights) * samples.tail / 2
    linear = cross - DIAGONAL_RATE / 2 * diagonal.sum()
    inverse = tail_divisor(samples.tail) / 2 * weights.sum()

    def log_density(log_s: float) -> float:
        s = math.exp(log_s)
        return float(power * log_s - square * s * s / 2 + linear * s - inverse / s)

    # The width must not depend on s, so it is made from counts. A slab pins a value to about a third.
    width = 2 / math.sqrt(8 * values + diagonal.size + len(weights) * samples.tail / 2)
    log_s = 0.0
    for step, bar in zip(rng.normal(0, width, _STEPS), rng.exponential(size=_STEPS), strict=True):
        if log_density(log_s) - log_density(log_s + step) < bar:
            log_s += step
    return math.exp(log_s)


def _slab_terms(network: Network, slabs: Slabs, rng: np.random.Generator) -> tuple[int, float, float]:
    """The number of free values, and A and B, where their log prior is B s - A s²/2 given their signs."""
    first, second = np.nonzero(network.labels[..., 0])
    first, second = first[first > second], second[first > second]
    pattern, slab = network.labels[first, second].T
    mean, variance, carry, tapered = slabs.shapes[slab].T
    tapers, entries = slabs.tapers[tapered.astype(int), pattern].T, network.precision[:, first, second]
    square: Array = np.zeros(len(slab))
    cross, previous, kept, values = np.zeros(len(slab)), np.zeros(len(slab)), np.zeros(len(slab)), 0
    for taper, entry in zip(tapers, entries, strict=True):
        # `kept` is the correlation with the last level that had an edge. At 1, the value is not a new one.
        on = taper > 0
        free, latent = on & (kept < 1), entry / np.where(on, taper, 1)
        weight = free / (variance * np.where(free, 1 - kept**2, 1))
        fresh = latent - kept * previous
        square += weight * fresh**2
        cross += weight * fresh * mean * (1 - kept)
        values += int(free.sum())
        previous, kept = np.where(on, latent, previous), np.where(on, 1, kept) * carry
    signs = np.where(rng.logistic(size=len(slab)) < 2 * cross, 1, -1)
    return values, float(square.sum()), float(signs @ cross)
