"""Refit with the levels shuffled among the samples."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from nexon.analysis.gene_scores import feature_scores
from nexon.analysis.robustness.replicates import PERMUTATION, TUNING, Summary, generator, refit
from nexon.errors import InputError
from nexon.model.estimate import Array, Estimate
from nexon.model.normalise import normalise
from nexon.model.pairs import to_pairs
from nexon.model.procedure import Groups
from nexon.model.settings import Settings


class Shuffler:
    """Deals a cohort's samples out to its levels again, keeping each level's size in each stratum.

    Every level is given the same mean and variance in each feature before the samples are pooled, and again
    after each deal. Otherwise a difference in either would pass for a difference in the network.
    """

    def __init__(self, groups: Groups, how: str = "zscore", strata: ArrayLike | None = None) -> None:
        """`how` is the cohort's normalisation, and `strata` follows the samples level by level."""
        self.groups = groups
        self.how = "rank" if how == "rank" else "zscore"
        self.scale = np.nanstd(np.vstack(groups.values), axis=0) if how == "centre" else 1.0
        self.pooled = np.vstack([normalise(values) for values in groups.values])
        self.level = np.repeat(np.arange(len(groups.values)), [len(values) for values in groups.values])
        stratum = np.zeros(len(self.level)) if strata is None else np.asarray(strata)
        self.strata = [np.flatnonzero(stratum == name) for name in np.unique(stratum)]
        if all(np.ptp(self.level[members]) == 0 for members in self.strata):
            raise InputError(
                "No stratum has samples from two levels, so shuffling within strata changes nothing. "
                "Name a coarser column in `robustness.strata`, or none."
            )

    def deal(self, rng: np.random.Generator | None) -> Groups:
        """Without `rng`, the levels as observed."""
        level = self.level.copy()
        if rng:
            for members in self.strata:
                level[members] = rng.permutation(level[members])
        values = [self.pooled[level == index] for index in range(len(self.groups.values))]
        return replace(self.groups, values=[normalise(own, self.how) * self.scale for own in values])


def blind_spikes(shuffler: Shuffler, settings: Settings, seed: int) -> tuple[float, ...]:
    """ν0 tuned on one shuffle. It knows nothing of the observed levels, so all replicates may share it."""
    rng = generator(seed, TUNING)
    return tuple(refit(shuffler.deal(rng), settings, rng).spike)


def permutation(shuffler: Shuffler, settings: Settings, seed: int, number: int) -> Summary:
    """Replicate 0 has the observed levels, and goes through exactly what the others do."""
    rng = generator(seed, PERMUTATION, number)
    return summarise(refit(shuffler.deal(rng if number else None), settings, rng))


def summarise(fit: Estimate) -> Summary:
    """What the tests need of one fit."""
    shares = fit.sizes / fit.sizes.sum()
    centred = fit.covariate - shares @ fit.covariate
    # Least squares weighted by sample size, scaled to the change from the first level to the last.
    contrast: Array = shares * centred / (shares @ centred**2) * np.ptp(fit.covariate)
    strength, edges = to_pairs(fit.partial_correlation), to_pairs(fit.adjacency)
    return {
        "trend": (contrast @ strength).astype(np.float32),
        "heterogeneity": shares @ np.square(strength - shares @ strength).sum(axis=1),
        "changing_edges": np.count_nonzero(edges[0] != edges[-1]),
        "connectivity_trend": contrast @ edges.sum(axis=1) * 2 / len(fit.features),
        "feature_scores": feature_scores(fit.beta),
        "converged": fit.converged,
    }
