"""What is done to the numbers before they are normalised. Rows are samples, and NaN is a missing value."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.normalise import normalise

Codes = NDArray[np.int64]

NEIGHBOURS = 10


def indicators(codes: Codes) -> Array:
    """One column of zeros and ones for each distinct code."""
    return (codes[:, None] == np.unique(codes)).astype(float)


def spread(values: Array) -> Array:
    """Each feature's range; NaN if it has no values."""
    return np.fmax.reduce(values, axis=0) - np.fmin.reduce(values, axis=0)


def quantiles(values: Array, *shares: float) -> Array:
    """A row for each share, as from np.nanquantile, which takes a hundred times as long for a proteome."""
    ordered, last = np.sort(values, axis=0), np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    position = np.outer(shares, last)
    below, above = (
        np.take_along_axis(ordered, side(position).astype(int), 0) for side in (np.floor, np.ceil)
    )
    return below + (above - below) * (position % 1)


def robust_spread(values: Array) -> Array:
    """Each feature's standard deviation if it is normal, from its quartiles."""
    low, high = quantiles(values, 0.25, 0.75)
    return (high - low) / 1.349


def is_constant(values: Array) -> NDArray[np.bool_]:
    """Which features differ by no more than rounding, or by so little that its square underflows."""
    return ~(spread(values) > 1e-13 * np.fmax.reduce(np.abs(values), axis=0) + 1e-150)


def has_fractions(values: Array) -> NDArray[np.bool_]:
    """Which features have a value that is no whole number."""
    return np.asarray((np.abs(values - np.round(values)) > 0).any(axis=0))


def variance_within(values: Array, level: Codes) -> Array:
    """Each feature's variance about its level's mean. A shift between levels is nothing to the model."""
    groups = [values[level == index] for index in np.unique(level)]
    squares = sum(np.nansum((group - np.nanmean(group, axis=0)) ** 2, axis=0) for group in groups)
    return squares / ((~np.isnan(values)).sum(axis=0) - len(groups))


def loadings(values: Array) -> Array:
    """How far each sample's logged values lie above the others': the median, over features, of the excess.

    A plain median of each sample would rise when its least abundant features go missing.
    """
    seen = (~np.isnan(values)).mean(axis=0)
    common = values[:, seen >= np.median(seen)]
    return np.nan_to_num(quantiles((common - quantiles(common, 0.5)).T, 0.5)[0])


def regress_out(values: Array, level: Codes, confounders: Array) -> Array:
    """Remove the least-squares effect of the confounders, estimated beside a mean for each level."""
    design = np.column_stack([confounders, indicators(level)])
    alike = defaultdict(list)
    for feature, gaps in enumerate(np.isnan(values).T):
        alike[gaps.tobytes()].append(feature)
    adjusted = np.empty_like(values)
    for features in alike.values():
        seen = ~np.isnan(values[:, features[0]])
        effects = np.linalg.lstsq(design[seen], values[:, features][seen])[0]
        adjusted[:, features] = values[:, features] - confounders @ effects[: confounders.shape[1]]
    return adjusted


def impute(values: Array, how: str) -> Array:
    """Fill the gaps of one level."""
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    if how == "knn":
        from sklearn.impute import KNNImputer

        # On a common scale, or the features of most variance alone would choose the neighbours.
        scores = KNNImputer(n_neighbors=NEIGHBOURS).fit_transform(normalise(values))
        return np.where(gaps, np.nanmean(values, axis=0) + scores * np.nanstd(values, axis=0, ddof=1), values)
    typical = np.nanmin(values, axis=0) if how == "minimum" else np.nanmedian(values, axis=0)
    return np.where(gaps, typical, values)
