"""Two features at two levels: enumerate every pattern, kind and size, and integrate the rest numerically."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, poch

from nexon.model.gibbs import column, courses, hubs, scaling
from nexon.model.gibbs.patterns import CONCENTRATION_PRIOR, CONCENTRATIONS, SLACK, STEP_WEIGHT, probit
from nexon.model.gibbs.shares import SIZE_WEIGHTS
from nexon.model.gibbs.slabs import KINDS, slab_sizes, slab_table

SAMPLES = 20
ENTRIES = np.linspace(-2.5, 2.5, 201)


def with_correlation(correlation, rng):
    basis = np.linalg.qr(np.column_stack([np.ones(SAMPLES), rng.normal(size=(SAMPLES, 2))]))[0][:, 1:]
    return basis @ np.linalg.cholesky([[1, correlation], [correlation, 1]]).T * [3, 40]


def likelihood(values):
    """Of each of ENTRIES relative to zero, and the mean partial correlation there, over both diagonals."""
    scatter, rate = values.T @ values, column.DIAGONAL_RATE
    first, second = np.meshgrid(*[np.linspace(0.02, 5, 100)] * 2)
    entry = ENTRIES[:, None, None]
    trace = (scatter[0, 0] + rate) * first + (scatter[1, 1] + rate) * second + 2 * scatter[0, 1] * entry
    density = np.maximum(first * second - entry**2, 0) ** (SAMPLES / 2) * np.exp(-trace / 2)
    mass, moment = density.sum(axis=(1, 2)), (-density * entry / np.sqrt(first * second)).sum(axis=(1, 2))
    return np.array([mass, moment]) / mass[len(ENTRIES) // 2]


def pattern_prior(prior):
    """(settings, patterns). With one pair, each share counts only by its prior mean."""
    quantiles = (np.arange(24) + 0.5) / 24
    normal, hub = stats.norm.ppf(quantiles), stats.t.ppf(quantiles, hubs.HUB_FREEDOM)
    scale = np.exp(hubs.HUB_LOG_SCALE + hubs.HUB_LOG_SCALE_SD * normal)
    shift = np.add.outer(SLACK * normal, np.multiply.outer(scale, np.add.outer(hub, hub)))
    distinct, setting = np.unique(prior.log_odds.round(2), return_inverse=True)
    chance = expit(distinct[:, None] + shift.ravel()[::11])
    tilted = np.array([1 - chance, chance]) * (1 - chance) ** hubs.reluctance(2)
    unlinked, linked = tilted.mean(axis=2)[:, setting]
    weights = np.array(
        [worth * prior.shares[:, 1:] + [STEP_WEIGHT, STEP_WEIGHT, steady] for worth, steady in CONCENTRATIONS]
    )
    own = courses.course_patterns(2)[:, 1:]
    own = np.vstack([np.zeros(3), own / own.sum(axis=1, keepdims=True)])
    urn, joint = courses.course_weights(2), np.zeros((len(linked), 4))
    for first, second in product(range(len(urn)), repeat=2):
        # The mean of the steady share to this power, and the shares' means under that tilt.
        power = courses.RARITY * ((first > 0) + (second > 0))
        tilt = poch(weights[..., -1], power) / poch(weights.sum(axis=2), power)
        common = (weights + np.array([0, 0, power])) / (weights.sum(axis=2, keepdims=True) + power)
        chance = urn[first] * (urn[second] + (first == second)) * tilt * CONCENTRATION_PRIOR[:, None]
        for one, other in product((first > 0) * courses.RATES, (second > 0) * courses.RATES):
            patterns = (common + one * own[first] + other * own[second]) / (1 + one + other)
            joint[:, 0] += unlinked * chance.sum(axis=0)
            joint[:, 1:] += linked[:, None] * (chance[..., None] * patterns).sum(axis=0)
    return joint


def test_the_sampler_agrees_with_quadrature(run, monkeypatch):
    rng = np.random.default_rng(0)
    groups = [with_correlation(correlation, rng) for correlation in (-0.3, -0.62)]
    curves = [
        likelihood(group / scale) for group, scale in zip(groups, scaling.survey(groups)[0], strict=True)
    ]
    nodes = np.array(np.meshgrid(*[np.linspace(-5, 5, 81)] * 2)).reshape(2, -1)
    weights = stats.norm.pdf(nodes).prod(axis=0) / stats.norm.pdf(nodes).prod(axis=0).sum()
    evidence, last_partial = np.zeros((2, 4))
    slabs = slab_table(np.array([1.0, 2]), slab_sizes(2 * SAMPLES), 2 * SAMPLES)
    shares = np.outer(list(KINDS.values()), SIZE_WEIGHTS).ravel()
    for (share, (mean, variance, carry, _)), sign in product(zip(shares, slabs.shapes, strict=True), (-1, 1)):
        factor = np.sqrt(variance) * np.array([[1, 0], [carry, np.sqrt(1 - carry**2)]])
        for pattern, bits in enumerate([(0, 0), (1, 0), (0, 1), (1, 1)]):
            entries = np.array(bits)[:, None] * (sign * mean + factor @ nodes)
            first = share * weights * np.interp(entries[0], ENTRIES, curves[0][0], 0, 0)
            evidence[pattern] += first @ np.interp(entries[1], ENTRIES, curves[1][0], 0, 0)
            last_partial[pattern] += first @ np.interp(entries[1], ENTRIES, curves[1][1], 0, 0)
    # One pair says nothing of the density, and a walk over its whole grid would take far longer to average.
    prior = probit((1.0, 2.0), (0.1, 0.2))
    monkeypatch.setattr("nexon.model.gibbs.sample.probit", lambda _: prior)
    joint = pattern_prior(prior) * evidence
    joint /= joint.sum()
    none, loss, gain, both = patterns = joint.sum(axis=0)
    assert min(none, gain, both) > 0.1, "the case must leave room for doubt"

    monkeypatch.setattr(scaling, "_TWINS", 0.5)  # so that every move takes part
    fit = run(groups, chains=1, sweeps=40_000, ppi_error=0, heavy_tails=False)
    # Between seeds, the PPIs have a standard deviation of up to 0.006, and β and ζ one of 3%.
    assert fit.ppi[:, 0, 1] == pytest.approx([loss + both, gain + both], abs=0.02)
    assert fit.posterior.gain[0, 1] == pytest.approx(gain, abs=0.02)
    assert fit.posterior.loss[0, 1] == pytest.approx(loss, abs=0.005)
    assert fit.beta[0, 1] == pytest.approx((joint * prior.beta).sum(), rel=0.1)
    assert fit.zeta[0, 1] == pytest.approx((joint * prior.zeta).sum(), rel=0.1)
    assert fit.partial_correlation[1, 0, 1] == pytest.approx(patterns @ (last_partial / evidence), abs=0.02)
