"""Keep gaps that depend on the level from passing for change.

Values missing at random leave a correlation as it is. Values missing because they are low weaken it, and
most in the level that has most gaps. So each level is cut at the low end until all have lost as much.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, ndtri

from nexon.changes.arrays import Array, Indices
from nexon.changes.ridge import RidgeInverse
from nexon.changes.scores import standardise

_CUTS = np.linspace(1e-6, 0.98, 2000)
_SELECTIONS = np.linspace(-1, 1, 21)
_FOLDS = 5


def level_floors(values: Array, level: Indices) -> Array:
    """Where many samples have a feature's least value, as for "not seen", give all levels as many."""
    values = values.copy()
    groups = [np.flatnonzero(level == index) for index in np.unique(level)]
    ordered = [np.sort(values[rows], axis=0) for rows in groups]
    counts = np.array([np.isfinite(own).sum(axis=0) for own in ordered])
    tied = np.array([(own == own[0]).sum(axis=0) for own in ordered])
    share = np.where((tied > 2) & (tied < counts), tied / np.maximum(counts, 1), 0).max(axis=0)
    for rows, own, count in zip(groups, ordered, counts, strict=True):
        place = np.clip(np.round(share * count).astype(int) - 1, 0, None)
        values[rows] = np.maximum(values[rows], own[place, np.arange(len(place))])
    return values


def level_gaps(scores: Array, level: Indices) -> Array:
    """`scores` with further gaps, so that each feature's range is narrowed alike in all levels."""
    gaps = np.isnan(scores)
    groups = [np.flatnonzero(level == index) for index in np.unique(level)]
    share = np.array([gaps[rows].mean(axis=0) for rows in groups])
    # A level that lacks a feature altogether is out of its pairs, and sets no bar for the others.
    share[share == 1] = 0
    if not share.any():
        return scores
    selection = _selection(scores, level, share)
    # The cut at a sharp limit that would cost as much variance as each level's gaps do.
    cut = np.interp(selection**2 * _variance_lost(share), _variance_lost(_CUTS), _CUTS)
    result = scores.copy()
    for rows, further in zip(groups, (cut.max(axis=0) - cut) / (1 - cut), strict=True):
        from_the_end = np.argsort(np.argsort(scores[rows] * np.where(selection < 0, -1, 1), axis=0), axis=0)
        lost = from_the_end < np.round(further * (~gaps[rows]).sum(axis=0))
        result[rows] = np.where(lost, np.nan, scores[rows])
    return result


def evenly_measured(gaps: NDArray[np.bool_], level: Indices) -> NDArray[np.bool_]:
    """The features whose gaps have nothing to do with the level. Only they may predict one another."""
    even = _spread_is_even(gaps.astype(float), level) > 0.01
    # Slight differences that all features share add up.
    if _spread_is_even(gaps[:, even].sum(axis=1, keepdims=True).astype(float), level)[0] < 0.01:
        return gaps.sum(axis=0) == 0
    return even


def _spread_is_even(columns: Array, level: Indices) -> Array:
    """The p-value of each column's having one mean in all levels."""
    centred, levels = columns - columns.mean(axis=0), np.unique(level)
    between = sum(np.square(centred[level == at].sum(axis=0)) / (level == at).sum() for at in levels)
    return chdtrc(len(levels) - 1, between / np.maximum(centred.var(axis=0), 1e-12))


def _mean_shift(share: Array) -> tuple[Array, Array]:
    """Where a standard normal is cut to lose this share, and the mean of what is left."""
    share = np.clip(share, 1e-9, 1 - 1e-9)
    limit = ndtri(share)
    return limit, np.exp(-(limit**2) / 2) / np.sqrt(2 * np.pi) / (1 - share)


def _variance_lost(share: Array) -> Array:
    limit, mean = _mean_shift(share)
    return mean * (mean - limit)


def _selection(scores: Array, level: Indices, share: Array) -> Array:
    """How far each feature's gaps follow its value: 1 below a sharp limit, 0 at random, -1 above a limit.

    This is ρ of a probit selection model. The other features tell what the missing values would have been,
    and the lower they put them, the sharper the limit. Where they tell little, a feature takes after the rest
    of the cohort.
    """
    gaps, gappy = np.isnan(scores), share.any(axis=0)
    shift, lost = _mean_shift(share)[1], _variance_lost(share)
    selection = np.zeros(scores.shape[1])
    # Features that go together are often missing together, so each round fills the next one's gaps.
    for _ in range(3):
        fill = -selection * shift / np.maximum(share, 1e-9) / np.sqrt(1 - selection**2 * lost)
        predicted = _predictions(standardise(np.where(gaps, fill[level], scores), level))
        predicted = np.nan_to_num(standardise(predicted, level))
        misfit = np.zeros((len(_SELECTIONS), len(selection)))
        for at in range(len(share)):
            own, present = predicted[level == at], ~gaps[level == at]
            count, rho = np.maximum(present.sum(axis=0), 1), _SELECTIONS[:, None]
            slope = np.nansum(own * scores[level == at], axis=0) / count
            expected = slope * shift[at] * rho / np.sqrt(1 - rho**2 * lost[at])
            error = (own * present).sum(axis=0) / count - expected
            misfit += np.where(share[at] > 0, count * error**2 / np.maximum(share[at], 1e-9), 0)
        selection[gappy] = _posterior(np.exp((misfit.min(axis=0) - misfit)[:, gappy] / 2))
    return selection


def _predictions(filled: Array) -> Array:
    """Each feature from all the others, by ridge regressions that have not seen the sample."""
    filled = np.nan_to_num(filled)
    predicted = np.empty(filled.shape)
    # By a rank, so that the order of the samples does not matter.
    fold = np.argsort(np.argsort(filled @ np.sqrt(np.arange(1, filled.shape[1] + 1)))) % _FOLDS
    for held_out in (fold == index for index in range(_FOLDS)):
        inverse = RidgeInverse(filled[~held_out], 1)
        predicted[held_out] = filled[held_out] - inverse.times(filled[held_out]) / inverse.diagonal
    return predicted


def _posterior(likelihood: Array) -> Array:
    """The root of the mean of ρ², with ρ's sign, under the prior that fits all features best."""
    prior = np.ones((len(_SELECTIONS), 1))
    for _ in range(100):
        posterior = likelihood * prior / (likelihood * prior).sum(axis=0)
        prior = posterior.sum(axis=1, keepdims=True) + 1e-3
    return np.copysign(np.sqrt(np.minimum(_SELECTIONS**2 @ posterior, 1)), _SELECTIONS @ posterior)
