"""A pair's on/off pattern over the levels, and its probit prior. Bit a of a pattern is δ_a."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, ndtr, ndtri

from nexon.model.estimate import Array

#: The grids on which the probit's parameters are learned: the share of pairs that are edges at the middle of
#: the covariate, t0, and σ for a covariate that spans one unit.
DENSITIES = tuple(np.geomspace(2e-4, 0.5, 16))
_SPREADS = np.array([0.5, 1.0, 2.0, 4.0])
_SLOPES = np.array([0.25, 0.5, 1.0, 2.0, 4.0, 8.0])

#: How many pairs the probit's prediction of the patterns is worth, beside those of the network.
CONCENTRATIONS = np.geomspace(2, 2000, 7)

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

    def draw(
        self, counts: Array, log_odds: float, concentration: float, rng: np.random.Generator
    ) -> tuple[int, float]:
        """A setting given the concentration, then a concentration given that setting."""
        seen = np.flatnonzero(counts)

        def fit(weights: Array) -> Array:
            return (gammaln(weights + counts[seen]) - gammaln(weights)).sum(axis=1)

        closeness = -0.5 * ((log_odds - self.log_odds) / SLACK) ** 2
        setting = draw_index(closeness + fit(concentration * self.shares[:, seen]), rng)
        total = gammaln(CONCENTRATIONS) - gammaln(CONCENTRATIONS + counts.sum())
        choice = draw_index(total + fit(np.outer(CONCENTRATIONS, self.shares[setting, seen])), rng)
        return setting, CONCENTRATIONS[choice]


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
