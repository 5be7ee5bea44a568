"""Hubs: the features with the most edges in a level's network."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from nexon.model.estimate import Estimate


def is_hub(degree: ArrayLike, percentile: float) -> NDArray[np.bool_]:
    """Which degrees, of shape (..., P), are strictly above their own network's interpolated percentile."""
    degree = np.asarray(degree, dtype=float)
    # A percentile that falls on a degree can come out a rounding error below it.
    return degree > np.percentile(degree, percentile, axis=-1, keepdims=True) + 1e-9


def hub_table(estimate: Estimate, percentile: float = 90, top_percentile: float = 95) -> pd.DataFrame:
    """One row per level and feature. `scope` says at how many levels the feature is a hub."""
    # Resampling calls `is_hub` in jobs that have no use for networkx.
    from nexon.analysis.graphs import level_graph

    levels, features = len(estimate.levels), len(estimate.features)
    degree = np.array([[edges for _, edges in level_graph(estimate, a).degree] for a in range(levels)])
    hub = is_hub(degree, percentile)
    times = hub.sum(axis=0)
    scope = np.select([times == 0, times == levels, times == 1], ["", "common", "unique"], "some")
    return pd.DataFrame(
        {
            "level": pd.Index(estimate.levels).repeat(features),
            "feature": estimate.features * levels,
            "degree": degree.ravel(),
            "hub": hub.ravel(),
            "top": is_hub(degree, top_percentile).ravel(),
            "scope": np.tile(scope, levels),
        }
    )
