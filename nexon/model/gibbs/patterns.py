"""A pair's on/off pattern over the levels, and its probit prior. Bit a of a pattern is δ_a."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, ndtr, ndtri

from nexon.model.estimate import Array

#: The grids on which the probit's parameters are learned: the share of pairs that are edges at the middle of
#: the covariate, t0, and σ for a covariate that spans one unit.
DENSITIES = tuple(np.geomspace(2e-4, 0.5, 16))
_SPREADS = np.array([0.5, 1.0, 2.0, 4.0])
_SLOPES = np.array([0.25, 0.5, 1.0, 2.0, 4.0, 8.0])

#: How many pairs the probit's prediction is worth, beside the network's, and how many steady pairs are
#: imagined on top. The first row expects next to no change, which the probit itself cannot.
CONCENTRATIONS = np.array([(2, 20_000), *((worth, 0) for worth in np.geomspace(0.7, 2000, 8))])
#: Their prior probabilities. Whether the network changes at all is an even bet.
CONCENTRATION_PRIOR = np.array([0.5, *[0.5 / (len(CONCENTRATIONS) - 1)] * (len(CONCENTRATIONS) - 1)])

#: Added to the Dirichlet weight of each pattern that switches once. With less, such a pattern's share can
#: sink so near zero that a chain takes thousands of sweeps to find its pairs again.
STEP_WEIGHT = 0.08

#: The standard deviation of the network's log odds of a linked pair around the probit's.
SLACK = 0.7


def pattern_bits(levels: int) -> NDArray[np.int64]:
    """(2^A, A): δ at each level."""
    return np.arange(2**levels)[:, None] >> np.arange(levels) & 1


def pattern_flips(levels: int) -> NDArray[np.int64]:
    """What an exclusive or flips: one level, or all the levels on one side of a cut."""
    single = 2 ** np.arange(levels)
    return np.unique([*single, *(single[1:] - 1), *(2**levels - single[1:])])


@dataclass(frozen=True, eq=False)
class Probit:
    """The probit model at each of H settings of (n0, t0, σ), with ζ and β integrated out."""

    log_odds: Array  #: (H,) that a pair is linked, which is to have an edge at some level
    shares: Array  #: (H, 2^A) the probability of each pattern among linked pairs
    beta: Array  #: (H, 2^A) the mean of β given the pattern, per unit of the covariate
    zeta: Array  #: (H, 2^A) that of ζ, where the covariate is zero

    def weights(self, setting: int, concentration: int) -> Array:
        """(2^A,): the patterns' Dirichlet weights. `concentration` is a row of CONCENTRATIONS."""
        worth, steady = CONCENTRATIONS[concentration]
        return self.shares[setting] * worth + self._steady * steady + self._steps

    def draw(
        self, counts: Array, log_odds: float, concentration: int, rng: np.random.Generator
    ) -> tuple[int, int]:
        """A setting given the concentration, then a concentration given that setting."""
        seen = np.flatnonzero(counts)

        def fit(settings: int | slice, rows: Array) -> Array:
            worth, steady = rows[..., :1], rows[..., 1:]
            weights = self.shares[settings, seen] * worth + self._steady[seen] * steady + self._steps[seen]
            total = rows.sum(axis=-1) + self._steps.sum()
            each = gammaln(weights + counts[seen]) - gammaln(weights)
            return each.sum(axis=1) + gammaln(total) - gammaln(total + counts.sum())

        closeness = -0.5 * ((log_odds - self.log_odds) / SLACK) ** 2
        setting = draw_index(closeness + fit(slice(None), CONCENTRATIONS[concentration]), rng)
        return setting, draw_index(fit(setting, CONCENTRATIONS) + np.log(CONCENTRATION_PRIOR), rng)

    @cached_property
    def _steady(self) -> NDArray[np.int64]:
        """(2^A,): 1 for the pattern with an edge at every level."""
        return np.eye(1, self.shares.shape[1], self.shares.shape[1] - 1, dtype=np.int64)[0]

    @cached_property
    def _steps(self) -> Array:
        bits = pattern_bits(self.shares.shape[1].bit_length() - 1)
        return STEP_WEIGHT * (np.abs(np.diff(bits)).sum(axis=1) == 1)


def draw_index(log_weights: Array, rng: np.random.Generator) -> int:
    """An index, with probability in proportion to its weight."""
    return int(np.argmax(log_weights + rng.gumbel(size=len(log_weights))))


@lru_cache(maxsize=2)
def probit(covariate: tuple[float, ...], densities: tuple[float, ...] = DENSITIES) -> Probit:
    """Integrate by the trapezoid rule, on nodes that all settings share. Settings vary fastest in σ."""
    centre, span = np.mean(covariate), np.ptp(covariate)
    position = (np.array(covariate) - centre) / span
    zeta = np.arange(-40, 25, 0.4)
    stretch = np.linspace(-5.3, 5.3, 71)
    beta = 0.4 * np.sinh(stretch)

    means = np.outer(ndtri(densities), np.hypot(1, _SPREADS))[..., None]
    zeta_weight = np.exp(-0.5 * ((zeta - means) / _SPREADS[:, None]) ** 2).reshape(-1, len(zeta))
    zeta_weight /= zeta_weight.sum(axis=1, keepdims=True)
    beta_weight = np.exp(-0.5 * (beta / _SLOPES[:, None]) ** 2) * np.cosh(stretch)
    beta_weight /= beta_weight.sum(axis=1, keepdims=True)

    given_beta = np.empty((2, len(zeta_weight), len(beta), 2 ** len(covariate)))
    for node, slope in enumerate(beta):
        chance = np.ones((len(zeta), 1))
        for mean in (zeta + slope * position[:, None])[..., None]:
            chance = np.hstack([chance * ndtr(-mean), chance * ndtr(mean)])
        given_beta[:, :, node] = zeta_weight @ chance, (zeta_weight * zeta) @ chance
    mass, zeta_sum, beta_sum = (
        part.reshape(-1, part.shape[-1])
        for part in (*beta_weight @ given_beta, beta_weight * beta @ given_beta[0])
    )

    linked = mass[:, 1:].sum(axis=1)
    shares = mass / linked[:, None]
    shares[:, 0] = 0
    slope = beta_sum / mass / span
    return Probit(np.log(linked / mass[:, 0]), shares, slope, zeta_sum / mass - centre * slope)
