"""A first look at the data, which fixes the sampler's units and the moves that it tries."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.gibbs.state import Targets

_LEAST_RESIDUAL = 1e-3  # of a feature's variance: a duplicated feature has none at all
_PARTNERS = 4
_RESTLESS = 6  # the chi-square, over its degrees of freedom, that earns a try at a course every sweep
_FEWEST_TRIES, _MEAN_TRIES, _MOST_TRIES = 0.02, 0.2, 6
_TWINS = 0.7  # the correlation from which the twins' move has about three times the reach of a column's
_ALIKE = 0.5  # the correlation, at any level, from which two features compete for an edge


def survey(groups: Sequence[Array]) -> tuple[Array, Targets]:
    """Find the (A, P) residual standard deviations, and where moves of their own are needed.

    Dividing by the first brings the diagonal of Ω near one, so that its entries are near partial
    correlations and one set of slabs fits every pair. Neither depends on the features' order or units.
    """
    sizes = np.array([len(group) for group in groups])
    squares = np.array([np.nansum(group**2, axis=0) for group in groups])
    varies = squares > 0
    norms = np.sqrt(np.where(varies, squares, 1))
    units = [np.nan_to_num(group) / norm for group, norm in zip(groups, norms, strict=True)]
    correlation = np.array([unit.T @ unit for unit in units])
    features = correlation.shape[1]
    residual = np.array([_residual_share(correlation, sizes, target) for target in range(features)]).T
    observed = np.array([(~np.isnan(group)).sum(axis=0) for group in groups])
    scale = np.where(varies, np.sqrt(residual * squares / np.maximum(observed, 1)), 1)

    likeness = np.abs(correlation).max(axis=0)
    np.fill_diagonal(likeness, -1)
    partners = np.argsort(-likeness, axis=1, kind="stable")[:, : min(_PARTNERS, features - 1)]
    own = np.arange(features)[:, None]
    partners = np.where(likeness[own, partners] >= _ALIKE, partners, own)
    twins = np.argwhere(np.triu(likeness > _TWINS, 1))
    partners, twins = map(np.ascontiguousarray, (partners, twins))
    return scale, Targets(partners, twins, _restless(residual, sizes))


def _restless(residual: Array, sizes: NDArray[np.int64]) -> Array:
    """(P,): high for features that the others predict far better at some levels than at the rest."""
    logs, weights = np.log(residual), sizes / sizes.sum()
    # The logarithm of 1 - R² has a variance of 4 R² / n.
    explained = np.maximum(1 - weights @ residual, 0.05)
    excess = sizes @ (logs - weights @ logs) ** 2 / (4 * explained) / (len(sizes) - 1)
    tries = np.clip((excess / _RESTLESS) ** 2, _FEWEST_TRIES, _MOST_TRIES)
    return tries / max(tries.mean() / _MEAN_TRIES, 1)


def _residual_share(correlation: Array, sizes: NDArray[np.int64], target: int) -> Array:
    """(A,): the share of variance left by forward selection of the same predictors at all levels."""
    levels, features, _ = correlation.shape
    # A chi-square with A degrees of freedom passes this with a probability below 1/P (Laurent and Massart).
    bar = levels + 2 * np.sqrt(levels * np.log(features)) + 2 * np.log(features)
    variance = np.ones((levels, features))
    covariance = correlation[:, target].copy()
    basis = np.empty((levels, 0, features))
    freedom = sizes.astype(float)
    while True:
        left = np.maximum(variance[:, target], _LEAST_RESIDUAL)
        # A level stops taking predictors while it still has the samples to estimate what is left.
        usable = (variance > _LEAST_RESIDUAL) & ((freedom > 0.75 * sizes + 1) & (left > _LEAST_RESIDUAL))[
            :, None
        ]
        usable[:, target] = False
        weight = usable / np.sqrt(np.maximum(variance, _LEAST_RESIDUAL))
        gain = -freedom @ np.log1p(-np.minimum((covariance * weight) ** 2 / left[:, None], 1 - 1e-9))
        best = gain.argmax()
        if gain[best] <= bar:
            return left * sizes / freedom
        direction = correlation[:, best] - np.einsum("ak,akp->ap", basis[:, :, best], basis)
        direction *= weight[:, best, None]
        basis = np.concatenate([basis, direction[:, None]], axis=1)
        covariance -= direction[:, target, None] * direction
        variance -= direction**2
        freedom -= usable[:, best]


def tied_share(group: Array) -> float:
    """The share of a level's values that repeat their feature's most common one, among features that vary."""
    repeats = seen = 0
    for column in group.T:
        counts = np.unique(column[~np.isnan(column)], return_counts=True)[1]
        if len(counts) > 1:
            repeats, seen = repeats + counts.max() - 1, seen + counts.sum()
    return repeats / max(seen, 1)


def gaussian_scale(groups: Sequence[Array], precision: Array, ppi: Array) -> Array:
    """(A,): the multiple of each level's Ω that gives new samples the highest expected normal likelihood.

    That multiple makes their mean squared Mahalanobis distance P. The fitted samples lie nearer than new
    ones, by twice the parameters for each sample, as in Akaike's criterion. A level has its own means and
    diagonal, and shares its edges with the others.
    """
    features, everyone = precision.shape[1], sum(map(len, groups))
    factors = []
    for group, omega, edges in zip(groups, precision, ppi.sum(axis=(1, 2)) / 2, strict=True):
        distance = _squared_distances(group, omega).mean()
        optimism = 2 * (2 * features / len(group) + edges / everyone)
        factors.append(features / (distance * (1 + optimism / features)) if distance else 1.0)
    return np.array(factors)


def _squared_distances(group: Array, precision: Array) -> Array:
    """Those of each sample's observed values under their marginal precision, scaled up to all features."""
    gaps, known = np.isnan(group), np.nan_to_num(group)
    pulls = known @ precision
    distances = (known * pulls).sum(axis=1)
    for row in np.flatnonzero(gaps.any(axis=1)):
        pull, among = pulls[row, gaps[row]], np.ix_(gaps[row], gaps[row])
        distances[row] -= pull @ np.linalg.solve(precision[among], pull)
    return distances * len(precision) / np.maximum((~gaps).sum(axis=1), 1)
