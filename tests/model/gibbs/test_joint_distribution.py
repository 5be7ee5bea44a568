"""Geweke's test: if parameters and data are drawn from the model, the sampler must leave them so distributed.

Each trial starts from an independent draw, so the differences have honest standard errors.
"""

import numba
import numpy as np
import pytest
from scipy.special import digamma, expit

from nexon.model.gibbs import column, courses, hubs, shares
from nexon.model.gibbs.chain import Chain
from nexon.model.gibbs.course_moves import switch_course
from nexon.model.gibbs.evidence import COURSE, RATE
from nexon.model.gibbs.partner_moves import split_edges, swap_ends
from nexon.model.gibbs.patterns import (
    CONCENTRATION_PRIOR,
    CONCENTRATIONS,
    SLACK,
    STEP_WEIGHT,
    pattern_bits,
    probit,
)
from nexon.model.gibbs.samples import TAILS
from nexon.model.gibbs.slabs import KINDS, slab_table
from nexon.model.gibbs.state import Targets

FEATURES, SAMPLES = 4, 6
SIZES = np.array([0.25, 0.45])
# Lopsided on purpose: a swap must be exact although its partners are not mutual.
PARTNERS = np.array([[1, 2], [2, 0], [3, 1], [1, 0]])
TWINS = np.array([[0, 1], [1, 3]])
PAIRS = np.tril_indices(FEATURES, -1)
# At the sampler's own, next to no draw from the prior would have a course.
RARITY = 1
SIZE_CONCENTRATION = shares.SIZE_CONCENTRATION


@pytest.fixture(autouse=True)
def common_courses(monkeypatch):
    monkeypatch.setattr(shares, "RARITY", RARITY)


class Joint:
    """The model as the docs state it, drawn from the top down."""

    def __init__(self, covariate, rng):
        self.rng, self.levels = rng, len(covariate)
        self.prior = probit(tuple(covariate), (0.25, 0.5))
        self.bits = pattern_bits(self.levels)
        self.slabs = slab_table(covariate, SIZES, 900)  # so that the first size is flat, and the second not
        self.lag = np.abs(np.subtract.outer(*[np.arange(self.levels)] * 2))
        self.steps = np.abs(np.diff(self.bits)).sum(axis=1) == 1
        self.course_patterns = courses.course_patterns(self.levels)

    def pick(self, weights):
        return np.searchsorted(np.cumsum(weights), self.rng.random() * weights.sum())

    def dirichlet(self, weights):
        draws = self.rng.gamma(weights) + 1e-60 * (weights > 0)
        return draws / draws.sum(axis=-1, keepdims=True)

    def draw_patterns(self, learned):
        rng, features = self.rng, learned.odds.features
        while True:
            learned.setting = rng.integers(len(self.prior.log_odds))
            learned.concentration = self.pick(CONCENTRATION_PRIOR)
            worth, steady = CONCENTRATIONS[learned.concentration]
            weights = worth * self.prior.shares[learned.setting] + STEP_WEIGHT * self.steps
            weights[-1] += steady
            learned.odds.patterns[0] = patterns = self.dirichlet(np.vstack([weights, self.course_patterns]))
            chances = self.dirichlet(courses.course_weights(FEATURES))
            course = np.array([self.pick(chances) for _ in range(FEATURES)])
            if rng.random() < patterns[0, -1] ** (RARITY * np.count_nonzero(course)):
                rate = (course > 0) * rng.choice(courses.RATES, FEATURES)
                features[:, COURSE], features[:, RATE] = course, rate
                return patterns[0], rate[:, None] * patterns[course]

    def draw_parameters(self, chain):
        rng, learned, (precision, labels) = self.rng, chain.shares, chain.network
        while True:
            common, own = self.draw_patterns(learned)
            learned.spread[0] = rng.normal(self.prior.log_odds[learned.setting], SLACK)
            learned.spread[1] = rng.normal(hubs.HUB_LOG_SCALE, hubs.HUB_LOG_SCALE_SD)
            learned.hubs[:] = np.exp(learned.spread[1]) * rng.standard_t(hubs.HUB_FREEDOM, FEATURES)
            odds = np.exp(learned.spread[0] + learned.hubs[PAIRS[0]] + learned.hubs[PAIRS[1]])
            if rng.random() > np.prod(1 + odds) ** -hubs.reluctance(FEATURES):
                continue
            learned.sizes = self.dirichlet(shares.SIZE_WEIGHTS[: len(SIZES)])
            sizes = self.dirichlet(np.tile(SIZE_CONCENTRATION * learned.sizes, (2, 2, 2, 1)))
            kinds = self.dirichlet(np.tile(list(KINDS.values()), (2, 1)))
            kinds[1, :2] = kinds[1, :2].mean()
            labels.fill(0)
            diagonal = rng.exponential(2 / column.DIAGONAL_RATE, (self.levels, FEATURES, 1))
            precision[:] = diagonal * np.eye(FEATURES)
            for i, j in zip(*PAIRS, strict=True):
                if rng.random() < expit(learned.spread[0] + learned.hubs[i] + learned.hubs[j]):
                    pattern = self.pick(common + own[i] + own[j])
                    bits = self.bits[pattern]
                    size = self.pick(sizes[bits[0], bits[-1], bits.min()])
                    slab = self.pick(kinds[bits.min()]) * len(SIZES) + size
                    labels[i, j] = labels[j, i] = pattern, slab
                    precision[:, i, j] = precision[:, j, i] = self.draw_entries(pattern, slab)
            if np.linalg.eigvalsh(precision).min() > 0:
                chain.samples.tail = TAILS[rng.integers(len(TAILS))]
                return

    def draw_entries(self, pattern, slab):
        mean, variance, carry, tapered = self.slabs.shapes[slab]
        noise = self.rng.normal(size=self.levels)
        noise = noise[0] if carry == 1 else np.linalg.cholesky(carry**self.lag) @ noise
        latent = np.sign(self.rng.normal()) * mean + np.sqrt(variance) * noise
        return self.slabs.tapers[int(tapered), pattern] * latent

    def draw_data(self, chain):
        samples = chain.samples
        for level, precision in enumerate(chain.network.precision):
            weights = self.rng.chisquare(samples.tail, SAMPLES) / (2 * np.exp(digamma(samples.tail / 2)))
            normal = np.linalg.solve(
                np.linalg.cholesky(precision).T, self.rng.normal(size=(FEATURES, SAMPLES))
            ).T
            samples.weights[level], samples.values[level][:] = weights, normal / np.sqrt(weights)[:, None]

    def statistics(self, chain):
        state, learned, samples = chain.network, chain.shares, chain.samples
        pattern, slab = state.labels[PAIRS].T
        kind, size = np.divmod(slab, len(SIZES))
        course, rate = learned.odds.features[:, COURSE], learned.odds.features[:, RATE]
        linked, entries = pattern > 0, state.precision[:, *PAIRS]
        values, weights = np.array(samples.values), np.array(samples.weights)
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
            1 / samples.tail,
            *learned.spread,
            (learned.spread[0] - self.prior.log_odds[learned.setting]) ** 2,
            (learned.spread[1] - hubs.HUB_LOG_SCALE) ** 2,
            np.tanh(np.abs(learned.hubs) / np.exp(learned.spread[1])).sum(),
            np.tanh(learned.hubs) @ degree,
            self.prior.shares[learned.setting, pattern].sum(),
            learned.concentration,
            learned.concentration == 0,
            learned.odds.patterns[0, 0, -1],
            learned.sizes[0] * (size[linked] - 0.5).sum(),
            *(np.count_nonzero(course == which) for which in range(1, 1 + courses.COURSES)),
            np.tanh(rate).sum(),
            np.tanh(rate[PAIRS[0]] + rate[PAIRS[1]]) @ (linked & ~self.bits[pattern].all(axis=1)),
            np.log(np.diagonal(state.precision, 0, 1, 2)).sum(axis=0) @ degree,
        ]


def z_scores(covariate, trials):
    rng = np.random.default_rng(1)
    joint = Joint(np.array(covariate, dtype=float), rng)
    groups = np.ones((len(covariate), SAMPLES, FEATURES))
    groups[:, 0, :2] = groups[:, 1, 3] = np.nan
    targets = Targets(PARTNERS, TWINS, np.full(FEATURES, 1.5))
    chain = Chain(groups, joint.prior, joint.slabs, targets, True, rng)
    chain.care = 0.4
    differences = []
    for _ in range(trials):
        joint.draw_parameters(chain)
        joint.draw_data(chain)
        before = joint.statistics(chain)
        chain.forget()
        chain.step()
        differences.append(np.subtract(joint.statistics(chain), before, dtype=float))
    return np.mean(differences, axis=0) / np.std(differences, axis=0) * np.sqrt(trials)


@pytest.mark.parametrize(("covariate", "trials"), [((1, 2, 4), 1500), (range(8), 250)])
def test_a_round_keeps_the_joint_distribution(covariate, trials):
    assert np.abs(z_scores(covariate, trials)).max() < 4


@numba.njit(_nrt=False, error_model="numpy")
def partners_alone(network, kept, _, slabs, odds, sums, scatter, targets, flips, care, gammas, room, rng):
    partners, work = targets.partners, room.work
    for j in range(len(gammas)):
        column.open_column(kept, scatter, j)
        for _turn in range(10):
            switch_course(network, kept, slabs, odds, j, room, rng)
            swap_ends(network, kept, slabs, odds, partners, j, work, rng)
            split_edges(network, kept, slabs, odds, partners, flips, care, j, work, rng)
        for k in range(len(gammas)):
            if network.labels[j, k, 0]:
                column.slot_of(kept, k)
        column.close_column(kept, network.precision, scatter, j, gammas[j], sums.moments)


def test_the_moves_on_partners_and_courses_keep_it_alone(monkeypatch):
    """In a whole round, the other moves would undo most of their errors."""
    monkeypatch.setattr("nexon.model.gibbs.chain.sweep", partners_alone)
    monkeypatch.setattr("nexon.model.gibbs.chain.update_twins", lambda *_: None)
    assert np.abs(z_scores((1, 2, 4), 500)).max() < 4


def test_a_wrong_prior_would_be_noticed(monkeypatch):
    monkeypatch.setattr(shares, "SLACK", 2 * SLACK)
    assert np.abs(z_scores((1, 2, 4), 200)).max() > 4
