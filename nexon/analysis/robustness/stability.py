"""How often a fit's edges, hubs and signs of β return in the resamples."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nexon.analysis.edges import pair_names
from nexon.analysis.hubs import is_hub
from nexon.model.estimate import Estimate
from nexon.model.pairs import to_pairs

#: A pair that is no edge of the fit is listed if it is one in at least this share of the resamples.
FREQUENT = 0.5


def edge_stability(fit: Estimate, replicates: Mapping[str, Any]) -> pd.DataFrame:
    in_fit = to_pairs(fit.adjacency)
    counts = np.zeros(in_fit.shape, int)
    for packed in replicates["edges"]:
        counts += np.unpackbits(packed, axis=-1, count=in_fit.shape[1])
    frequency = counts / len(replicates["edges"])
    level, pair = np.nonzero(in_fit | (frequency >= FREQUENT))
    names = pair_names(fit.features, *(end[pair] for end in np.triu_indices(len(fit.features), 1)))
    values = {"in_fit": in_fit[level, pair], "frequency": frequency[level, pair]}
    return pd.DataFrame({"level": np.array(fit.levels)[level]} | names | values)


def hub_stability(fit: Estimate, replicates: Mapping[str, Any], percentile: float) -> pd.DataFrame:
    table = pd.MultiIndex.from_product([fit.levels, fit.features], names=["level", "feature"]).to_frame(False)
    return table.assign(
        in_fit=is_hub(fit.adjacency.sum(axis=2), percentile).ravel(),
        frequency=is_hub(replicates["degree"], percentile).mean(axis=0).ravel(),
        mean_degree=replicates["degree"].mean(axis=0).ravel(),
    )


def beta_stability(fit: Estimate, replicates: Mapping[str, Any]) -> pd.DataFrame:
    beta, sign = to_pairs(fit.beta), replicates["sign"]
    return pd.DataFrame(pair_names(fit.features, *np.triu_indices(len(fit.features), 1))).assign(
        beta=beta,
        positive=(sign > 0).mean(axis=0),
        negative=(sign < 0).mean(axis=0),
        frequency=(sign == np.sign(beta).astype(np.int8)).mean(axis=0),
    )


def resample_edges(fit: Estimate, replicates: Mapping[str, Any]) -> pd.DataFrame:
    """Each resample's edge count by level. At equal sizes, these can be compared across levels."""
    numbers = range(1, len(replicates["degree"]) + 1)
    table = pd.MultiIndex.from_product([numbers, fit.levels], names=["resample", "level"]).to_frame(False)
    return table.assign(
        samples=replicates["sizes"].ravel(), edges=replicates["degree"].sum(axis=2).ravel() // 2
    )
