"""Put one level's features on the scale that the model expects."""

import numpy as np

from nexon.model.estimate import Array

NORMALISATIONS = ("zscore", "centre", "rank")


def normalise(values: Array, how: str = "zscore") -> Array:
    """Centre each column; scale it to unit variance unless `how` is "centre". NaN stays NaN.

    "rank" first replaces the values by Blom's normal scores. A constant column becomes zeros.
    """
    if how == "rank":
        from scipy.special import ndtri
        from scipy.stats import rankdata

        count = (~np.isnan(values)).sum(axis=0)
        values = ndtri((rankdata(values, axis=0, nan_policy="omit") - 0.375) / (count + 0.25))
    # Sums depend on the memory layout in their last digit, and a fit can amplify that.
    values = np.ascontiguousarray(values, dtype=float)
    centred = values - np.nanmean(values, axis=0)
    if how == "centre":
        return centred
    varies = np.nanmax(values, axis=0) > np.nanmin(values, axis=0)
    return centred / np.where(varies, np.nanstd(centred, axis=0, ddof=1), np.inf)
