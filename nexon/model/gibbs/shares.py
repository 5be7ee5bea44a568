"""The learned part of a pair's prior: hub effects, courses, and the shares of patterns, kinds and sizes."""

import numpy as np

from nexon.model.estimate import Array
from nexon.model.gibbs.courses import (
    COURSES,
    RARITY,
    RATES,
    count_labels,
    course_patterns,
    course_weights,
    update_courses,
)
from nexon.model.gibbs.evidence import ACTIVITY, COURSE
from nexon.model.gibbs.hubs import HUB_LOG_SCALE, reluctance, update_hubs
from nexon.model.gibbs.patterns import SLACK, Probit, pattern_bits
from nexon.model.gibbs.slabs import KINDS
from nexon.model.gibbs.state import Labels, Odds, Slabs

#: Each family's shares of the sizes are Dirichlet around common shares, which are worth this many pairs.
SIZE_CONCENTRATION = 4.0
#: The Dirichlet weight of each size in the common shares. A small network cannot show that it has no weak
#: edges, so with equal weights it would keep expecting them, and give chance correlations too high a PPI.
SIZE_WEIGHTS = np.array([0.05, 0.15, *[0.3] * 6])

#: Patterns that begin and end alike share their sizes. The steady one, on at every level, is last.
FAMILIES = 5

#: At zero, hubs would take courses for change that is common, and some chains would keep them.
_EARLY_RARITY = 5

_QUIET, _LOOSEST = 0, 1  # rows of CONCENTRATIONS
_FEW_CHANGES = 0.1  # of the linked pairs
_LEAST = 1e-60  # a share whose draw underflows must still be able to divide


class Shares:
    """Holds `odds`, which is what the moves on pairs read, and draws it anew given the pairs' labels."""

    def __init__(self, probit: Probit, slabs: Slabs, features: int, rng: np.random.Generator) -> None:
        _, patterns, levels = slabs.tapers.shape
        self.probit, self.rng = probit, rng
        self.setting = int(rng.integers(len(probit.log_odds)))
        self.concentration = _LOOSEST  #: a row of CONCENTRATIONS
        self.hubs = np.zeros(features)  #: a pair is linked with log odds base + hub_i + hub_j
        #: that base, and the log of the scale of `hubs`
        self.spread = np.array([rng.normal(-np.log(features)), rng.normal(HUB_LOG_SCALE, 0.5)])

        bits = pattern_bits(levels)
        family = bits[:, 0] + 2 * bits[:, -1]
        family[-1] = FAMILIES - 1
        self.odds = Odds(
            features=np.zeros((features, 3)),
            patterns=np.ones((2, 1 + COURSES, patterns)),
            slabs=np.ones((2, FAMILIES + 1, len(slabs.shapes))),
            family=family,
            courses=np.zeros((2, 1 + COURSES)),
        )
        sizes = len(slabs.shapes) // len(KINDS)
        self.sizes = np.full(sizes, 1 / sizes)  #: the sizes' common shares
        self._flat = slabs.shapes[:, 2] == 1
        self._course_patterns, self._course_weights = course_patterns(levels), course_weights(features)

    def update(self, labels: Labels, warmup: float = 0, probit: bool = True) -> None:
        """Draw everything but the probit's setting, and that too if asked.

        `warmup` is the share of the warmup that is still to come. Its first third adds imagined pairs of
        every sort, so that the first edges found do not decide what sort the others may be. Courses are cheap
        until its last third, or a cluster of changes would pass for common change, which bars them.
        """
        odds, rng, imagined = self.odds, self.rng, max(3 * warmup - 2, 0) * len(labels)
        taken = np.bincount(odds.features[:, COURSE].astype(int), minlength=1 + COURSES)
        odds.courses[0] = self._course_weights + taken
        early = warmup > 1 / 3
        power = _EARLY_RARITY if early else RARITY
        odds.courses[1, 1:] = power * np.log(odds.patterns[0, 0, -1])
        update_courses(labels, odds, np.zeros(len(taken) * len(RATES)), rng)

        degrees, patterns = np.zeros(len(labels)), np.zeros_like(odds.patterns[0])
        slabs = np.zeros((FAMILIES, len(self._flat)))
        count_labels(labels, odds, degrees, patterns, slabs, rng)
        patterns[0, -1] += power * np.count_nonzero(odds.features[:, COURSE])
        if probit:
            self.setting, self.concentration = self.probit.draw(
                patterns[0], self.spread[0], self.concentration, rng
            )
        if imagined:
            # The row that expects no change would outweigh them, and slabs that drift would hide all change.
            self.concentration = _LOOSEST
        elif early and slabs[:-1].sum() < _FEW_CHANGES * slabs.sum():
            # Changes that only the imagined pairs let in would otherwise take thousands of sweeps to leave.
            self.concentration = _QUIET
        centre, worth = self.probit.log_odds[self.setting], 1 + reluctance(len(labels))
        update_hubs(degrees, self.hubs, self.spread, centre, SLACK, worth, np.zeros(len(labels)), rng)
        odds.features[:, ACTIVITY] = np.exp(self.spread[0] / 2 + self.hubs)

        patterns[0] += self.probit.weights(self.setting, self.concentration)
        patterns[1:] += self._course_patterns
        if imagined:
            patterns[0] += imagined * self.probit.shares.mean(axis=0)
        odds.patterns[0] = self._dirichlet(patterns)
        odds.courses[1, 1:] = power * np.log(odds.patterns[0, 0, -1])
        self._draw_slabs(slabs.reshape(FAMILIES, len(KINDS), -1), imagined)
        for table in (odds.patterns, odds.slabs):
            table[0].cumsum(axis=-1, out=table[1])

    def _draw_slabs(self, counts: Array, imagined: float) -> None:
        sizes = counts.sum(axis=1).astype(int)
        # Given the tables that each size takes in a Chinese restaurant, the common shares are Dirichlet.
        size, seat = np.repeat(np.arange(sizes.size) % sizes.shape[1], sizes.flat), np.arange(sizes.sum())
        seat -= np.repeat(sizes.cumsum() - sizes.ravel(), sizes.flat)
        weight = SIZE_CONCENTRATION * self.sizes[size]
        tables = np.bincount(size, self.rng.random(len(size)) * (weight + seat) <= weight, len(self.sizes))
        self.sizes = self._dirichlet(tables + SIZE_WEIGHTS[: len(tables)])
        sizes = self._dirichlet(sizes + SIZE_CONCENTRATION * self.sizes + imagined / sizes.size)
        by_kind = counts.sum(axis=2)
        kinds = np.array([by_kind[:-1].sum(axis=0), by_kind[-1]])
        kinds = self._dirichlet(kinds + list(KINDS.values()) + imagined / kinds.size)
        # Tapering does nothing to a steady pair, so the first two kinds are one, and share alike.
        kinds[1, :2] = kinds[1, :2].mean()
        shares = self.odds.slabs[0]
        shares[:-1] = (kinds[[0] * (FAMILIES - 1) + [1], :, None] * sizes[:, None]).reshape(FAMILIES, -1)
        shares[-1] = shares[-2] * self._flat

    def _dirichlet(self, weights: Array) -> Array:
        draws = self.rng.standard_gamma(weights) + _LEAST * (weights > 0)
        return draws / draws.sum(axis=-1, keepdims=True)
