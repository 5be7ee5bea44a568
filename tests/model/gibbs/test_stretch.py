"""Repeated alone, the stretch must sample the posterior along its ray. Geweke's test barely feels it."""

import numpy as np
from scipy import stats

from nexon.model.gibbs.column import DIAGONAL_RATE
from nexon.model.gibbs.samples import Samples, tail_divisor
from nexon.model.gibbs.slabs import slab_table
from nexon.model.gibbs.state import Network
from nexon.model.gibbs.stretch import draw_stretch

FEATURES, LEVELS, TAIL = 5, 3, 4.0
FACTORS = np.geomspace(0.4, 2.5, 1000)


def link(network, slabs, pair, pattern, slab, rng):
    """Draw a pair's entries. Give their log prior, with its Jacobian, when multiplied by each factor."""
    mean, variance, carry, tapered = slabs.shapes[slab]
    taper = slabs.tapers[int(tapered), pattern]
    on = np.flatnonzero(taper)
    free = on[:1] if carry == 1 else on
    slab_prior = stats.multivariate_normal(
        np.full(len(free), mean), variance * carry ** abs(free[:, None] - free)
    )
    latent = rng.choice([-1, 1]) * np.atleast_1d(slab_prior.rvs(random_state=rng))
    for ends in (pair, pair[::-1]):
        network.labels[ends], network.precision[on, *ends] = (pattern, slab), taper[on] * latent
    either_sign = [slab_prior.logpdf(sign * FACTORS[:, None] * latent) for sign in (-1, 1)]
    return np.logaddexp(*either_sign) + len(free) * np.log(FACTORS)


def test_the_stretch_agrees_with_quadrature():
    rng = np.random.default_rng(0)
    slabs = slab_table(np.array([1.0, 2, 4]), np.array([0.25, 0.45]), 900)
    network = Network(np.array([np.eye(FEATURES)] * LEVELS), np.zeros((FEATURES, FEATURES, 2), np.int16))
    samples = Samples(rng.normal(size=(LEVELS, 4, FEATURES)), True, rng)
    samples.tail = TAIL

    # Every slab, and every pattern. The likelihood is the same all along the ray.
    pairs = zip(*np.tril_indices(FEATURES, -1), strict=True)
    density = sum(link(network, slabs, pair, 7 - k % 7, k % 8, rng) for k, pair in enumerate(pairs))
    density += LEVELS * FEATURES * (stats.expon.logpdf(FACTORS, scale=2 / DIAGONAL_RATE) + np.log(FACTORS))
    weight = stats.chi2.logpdf(1 / FACTORS, TAIL, scale=1 / tail_divisor(TAIL)) - np.log(FACTORS)
    density += LEVELS * 4 * weight
    exact = np.cumsum(np.exp(density - density.max()))

    drawn = []
    for _ in range(3000):
        factor = draw_stretch(network, slabs, samples, rng)
        network.precision[:] *= factor
        samples.multiply([1 / factor] * LEVELS)
        drawn.append(network.precision[0, 0, 0])
    assert stats.ks_1samp(drawn, lambda x: np.interp(x, FACTORS, exact / exact[-1])).statistic < 0.04
