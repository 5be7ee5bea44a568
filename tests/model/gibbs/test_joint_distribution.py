"""Geweke's test: if parameters and data are drawn from the model, the sampler must leave them so distributed.

Each trial starts from an independent draw, so the differences have honest standard errors.
"""

import numpy as np
import pytest
from scipy.special import digamma, expit

from nexon.model.gibbs import chain as chain_module
from nexon.model.gibbs import hubs, kernels
from nexon.model.gibbs.chain import SLAB_WEIGHT, TAILS, Chain
from nexon.model.gibbs.patterns import CONCENTRATIONS, SLACK, pattern_bits, probit
from nexon.model.gibbs.slabs import KINDS, tapers

FEATURES, SAMPLES = 4, 6
SIZES = np.array([0.2, 0.45])
# Lopsided on purpose: a swap must be exact although its partners are not mutual.
PARTNERS = np.array([[1, 2], [2, 0], [3, 1], [1, 0]])
PAIRS = np.tril_indices(FEATURES, -1)


class Joint:
    """The model as the docs state it, with every share drawn explicitly instead of integrated out."""

    def __init__(self, covariate, rng):
        self.covariate, self.rng = covariate, rng
        self.prior = probit(tuple(covariate), (0.25, 0.5))
        self.bits, self.tapers = pattern_bits(len(covariate)), tapers(covariate)
        lag = np.abs(np.subtract.outer(*[np.arange(len(covariate))] * 2))
        self.factors = [kind.spread * np.linalg.cholesky(kind.carry**lag) for kind in KINDS]

    def pick(self, shares):
        return np.searchsorted(np.cumsum(shares), self.rng.random() * shares.sum())

    def draw_parameters(self, chain):
        rng, state, levels = self.rng, chain.state, len(self.covariate)
        while True:
            chain.setting = rng.integers(len(self.prior.log_odds))
            chain.concentration = CONCENTRATIONS[rng.integers(len(CONCENTRATIONS))]
            state.odds[0] = rng.normal(self.prior.log_odds[chain.setting], SLACK)
            state.odds[1] = rng.normal(hubs.HUB_LOG_SCALE, hubs.HUB_LOG_SCALE_SD)
            state.hub[:] = np.exp(state.odds[1]) * rng.standard_t(hubs.HUB_FREEDOM, FEATURES)
            patterns = rng.dirichlet(chain.concentration * self.prior.shares[chain.setting, 1:])
            kinds, sizes = (
                rng.gamma(SLAB_WEIGHT, size=len(KINDS)),
                rng.gamma(SLAB_WEIGHT, size=(2, 2, len(SIZES))),
            )
            state.labels.fill(0)
            state.precision[:] = rng.exponential(2 / kernels.DIAGONAL_RATE, (levels, FEATURES, 1)) * np.eye(
                FEATURES
            )
            for i, j in zip(*PAIRS, strict=True):
                if rng.random() < expit(state.odds[0] + state.hub[i] + state.hub[j]):
                    pattern = 1 + self.pick(patterns)
                    ends = self.bits[pattern, 0], self.bits[pattern, -1]
                    kind, size = self.pick(kinds), self.pick(sizes[ends])
                    course = np.sign(rng.normal()) * KINDS[kind].centre + self.factors[kind] @ rng.normal(
                        size=levels
                    )
                    state.labels[i, j] = state.labels[j, i] = pattern, kind, size
                    state.precision[:, i, j] = state.precision[:, j, i] = (
                        SIZES[size] * self.tapers[kind, pattern] * course
                    )
            if np.linalg.eigvalsh(state.precision).min() > 0:
                chain.tail = TAILS[rng.integers(len(TAILS))]
                return

    def draw_data(self, chain):
        for level, precision in enumerate(chain.state.precision):
            weights = self.rng.chisquare(chain.tail, SAMPLES) / (2 * np.exp(digamma(chain.tail / 2)))
            normal = np.linalg.solve(
                np.linalg.cholesky(precision).T, self.rng.normal(size=(FEATURES, SAMPLES))
            ).T
            chain.weights[level], chain.values[level][:] = weights, normal / np.sqrt(weights)[:, None]

    def statistics(self, chain):
        state = chain.state
        pattern, kind, size = state.labels[PAIRS].T
        linked, entries = pattern > 0, state.precision[:, *PAIRS]
        values, weights = np.array(chain.values), np.array(chain.weights)
        distance = ((values @ state.precision) * values).sum(axis=2)
        scatter = (values * weights[..., None]).swapaxes(1, 2) @ values
        degree = (state.labels[..., 0] > 0).sum(axis=0)
        return [
            *linked,
            *self.bits[pattern].sum(axis=0),
            *np.bincount(kind[linked], minlength=len(KINDS)),
            (pattern == len(self.bits) - 1).sum(),
            len(set(pattern[linked])),
            len(set(kind[linked])),
            size[linked].sum(),
            np.abs(entries).sum(),
            (entries[0] * entries[1]).sum(),
            (np.diff(entries, axis=0) ** 2).sum(),
            np.tanh(entries * scatter[:, *PAIRS]).sum(),
            np.tanh(state.precision[:, 0, 0]).sum(),
            np.linalg.slogdet(state.precision)[1].sum(),
            np.log(distance).mean(),
            np.log(distance[:, 0] * weights[:, 0]).mean(),
            np.log(weights).mean(),
            1 / chain.tail,
            *state.odds,
            (state.odds[0] - self.prior.log_odds[chain.setting]) ** 2,
            (state.odds[1] - hubs.HUB_LOG_SCALE) ** 2,
            np.tanh(np.abs(state.hub) / np.exp(state.odds[1])).sum(),
            np.tanh(state.hub) @ degree,
            self.prior.shares[chain.setting, pattern].sum(),
            np.log(chain.concentration),
        ]


def z_scores(covariate, trials):
    rng = np.random.default_rng(1)
    joint = Joint(np.array(covariate, dtype=float), rng)
    groups = np.ones((len(covariate), SAMPLES, FEATURES))
    groups[:, 0, :2] = groups[:, 1, 3] = np.nan
    chain = Chain(groups, joint.covariate, joint.prior, SIZES, PARTNERS, True, rng)
    differences = []
    for _ in range(trials):
        joint.draw_parameters(chain)
        joint.draw_data(chain)
        before = joint.statistics(chain)
        chain.step()
        differences.append(np.subtract(joint.statistics(chain), before, dtype=float))
    return np.mean(differences, axis=0) / np.std(differences, axis=0) * np.sqrt(trials)


@pytest.mark.parametrize(("covariate", "trials"), [((1, 2, 4), 4000), (range(8), 600)])
def test_a_round_keeps_the_joint_distribution(covariate, trials):
    assert np.abs(z_scores(covariate, trials)).max() < 4


def test_a_wrong_prior_would_be_noticed(monkeypatch):
    monkeypatch.setattr(chain_module, "SLAB_WEIGHT", 4 * SLAB_WEIGHT)
    assert np.abs(z_scores((1, 2, 4), 1500)).max() > 4
