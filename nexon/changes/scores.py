"""From measurements to scores that differ between levels only in how the features go together."""

import numpy as np
from scipy.special import ndtri

from nexon.changes.arrays import Array, Indices
from nexon.changes.ridge import RidgeInverse

#: A feature with fewer values than this in a level counts as missing there.
FEWEST_VALUES = 3
#: The least size of a stratum whose own mean, and whose own spread, is taken out.
_FOR_MEAN, _FOR_SPREAD = 5, 10
#: The degrees of freedom of the t distribution by which samples are weighted.
_TAILS = 10


def normal_scores(values: Array, level: Indices) -> Array:
    """Each feature's standardised normal scores within each level. Ties share a score, and NaN stays NaN."""
    scores = np.empty(values.shape)
    for index in np.unique(level):
        own = values[level == index]
        scores[level == index] = ndtri((_ranks(own) - 0.375) / (np.isfinite(own).sum(axis=0) + 0.25))
    return standardise(scores, level)


def standardise(values: Array, level: Indices) -> Array:
    """Mean 0 and variance 1 within each level. A feature that is constant there counts as missing there."""
    result = np.empty(values.shape)
    for index in np.unique(level):
        own = values[level == index]
        count = np.isfinite(own).sum(axis=0)
        own -= np.nansum(own, axis=0) / np.maximum(count, 1)
        spread = np.sqrt(np.nansum(np.square(own), axis=0) / np.maximum(count, 1))
        result[level == index] = own / np.where((spread > 1e-9) & (count >= FEWEST_VALUES), spread, np.nan)
    return result


def without_strata(values: Array, level: Indices, strata: Indices) -> Array:
    """Take out each stratum's mean and spread, fitted together with each level's.

    Levels with different mixtures of strata would otherwise be scored on different scales.
    """
    _, codes, sizes = np.unique(strata, return_inverse=True, return_counts=True)
    present = np.isfinite(values)
    levels = _indicators(level)
    by_mean, by_spread = (
        _indicators(np.where(sizes[codes] >= least, codes, -1)) for least in (_FOR_MEAN, _FOR_SPREAD)
    )

    def means(cells: Array, groups: Array) -> Array:
        return groups.T @ (groups @ cells / np.maximum(groups @ present, 1))

    def scaled(cells: Array, groups: Array) -> Array:
        return cells / np.sqrt(np.maximum(means(np.square(cells), groups), 1e-12))

    rest = np.nan_to_num(standardise(values, level))
    for _ in range(12):
        rest = scaled((rest - means(rest, by_mean)) * present, by_spread)
        rest = scaled((rest - means(rest, levels)) * present, levels)
    return np.where(present, rest, np.nan)


def temper(scores: Array, level: Indices) -> Array:
    """Shrink the samples that are far out in all features at once, as a multivariate t model would.

    They would otherwise weigh on every correlation together, and cost power.
    """
    filled, present = np.nan_to_num(scores), np.isfinite(scores).sum(axis=1)
    distance = (RidgeInverse(filled, 0.5).times(filled) * filled).sum(axis=1)
    distance *= present.sum() / max(distance.sum(), 1e-12)
    return standardise(scores * np.sqrt((_TAILS + present) / (_TAILS + distance))[:, None], level)


def pair_correlations(scores: Array, first: Indices, second: Indices) -> Array:
    """Each pair's correlation over the samples that have both; NaN if they are too few."""
    present, filled = np.isfinite(scores).astype(float), np.nan_to_num(scores)

    def sums(left: Array, right: Array) -> Array:
        if left.shape[1] ** 2 < 20 * len(first):
            return (left.T @ right)[first, second]
        left, right = np.ascontiguousarray(left.T), np.ascontiguousarray(right.T)
        parts = [slice(start, start + 2000) for start in range(0, len(first), 2000)]
        return np.concatenate([np.einsum("pi,pi->p", left[first[at]], right[second[at]]) for at in parts])

    count = sums(present, present)
    count[count < FEWEST_VALUES] = np.nan
    a, b = sums(filled, present), sums(present, filled)
    spread = (sums(filled**2, present) - a * a / count) * (sums(present, filled**2) - b * b / count)
    covariance = sums(filled, filled) - a * b / count
    return np.clip(covariance / np.sqrt(np.where(spread > 1e-12, spread, np.nan)), -1, 1)


def _indicators(codes: Indices) -> Array:
    return (np.unique(codes)[:, None] == codes).astype(float)


def _ranks(values: Array) -> Array:
    """From 1 in each column, with ties at their mean. SciPy's `rankdata` takes a second to import."""
    order = np.argsort(values, axis=0)
    ordered, place = np.take_along_axis(values, order, axis=0), np.arange(len(values))[:, None]
    edge = np.ones((len(values) + 1, values.shape[1]), dtype=bool)
    edge[1:-1] = ordered[1:] != ordered[:-1]
    first = np.maximum.accumulate(np.where(edge[:-1], place, 0), axis=0)
    last = np.minimum.accumulate(np.where(edge[1:], place, len(values))[::-1], axis=0)[::-1]
    ranks = np.empty(values.shape)
    np.put_along_axis(ranks, order, (first + last) / 2 + 1, axis=0)
    return np.where(np.isnan(values), np.nan, ranks)
