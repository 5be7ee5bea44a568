"""A fit as tables: its edges, every pair's β, and the pairs with the most extreme β."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.model.estimate import Estimate

Positions = NDArray[np.intp]


def pair_names(features: list[str], first: Positions, second: Positions) -> dict[str, pd.Categorical]:
    """The columns feature1 and feature2, for pairs of positions."""
    return {
        "feature1": pd.Categorical.from_codes(first, features),
        "feature2": pd.Categorical.from_codes(second, features),
    }


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({"feature1": str, "feature2": str})


def edge_table(estimate: Estimate) -> pd.DataFrame:
    """One row per level and edge, in the order of the fit's levels and features."""
    level, first, second = edges = np.nonzero(np.triu(estimate.adjacency, 1))
    columns = {
        "level": pd.Index(estimate.levels)[level],
        **pair_names(estimate.features, first, second),
        "ppi": estimate.ppi[edges],
        "partial_correlation": estimate.partial_correlation[edges],
    }
    if posterior := estimate.posterior:
        columns |= {"lower": posterior.lower[edges], "upper": posterior.upper[edges]}
    return _as_text(pd.DataFrame(columns))


def beta_table(estimate: Estimate, pairs: tuple[Positions, ...] | None = None) -> pd.DataFrame:
    """One row for each of `pairs`, or for every pair: β, and the edge's presence and strength by level."""
    first, second = np.triu_indices(len(estimate.features), 1) if pairs is None else pairs
    digits = np.ascontiguousarray(estimate.adjacency[:, first, second].T).view(np.uint8) + ord("0")
    columns = {
        **pair_names(estimate.features, first, second),
        "beta": estimate.beta[first, second],
        "pattern": digits.view(f"S{len(estimate.levels)}").ravel().astype(str),
    }
    for level, matrix in zip(estimate.levels, estimate.partial_correlation, strict=True):
        columns[f"partial_correlation_{level}"] = matrix[first, second]
    if posterior := estimate.posterior:
        columns |= {"gain": posterior.gain[first, second], "loss": posterior.loss[first, second]}
    return _as_text(pd.DataFrame(columns))


def subnetwork_table(estimate: Estimate, size: int) -> pd.DataFrame:
    """The `size` pairs of most positive β, then those of most negative β; fewer if fewer have that sign.

    Of pairs with the same β, the one whose partial correlation changes most from the first level to the last
    comes first, and then the one that is first among the features.
    """
    first, second = np.triu_indices(len(estimate.features), 1)
    beta = estimate.beta[first, second]
    change = np.abs(estimate.partial_correlation[-1] - estimate.partial_correlation[0])[first, second]
    order = np.lexsort((-change, -np.abs(beta)))
    tables = []
    for direction, sign in (("positive", 1), ("negative", -1)):
        chosen = order[sign * beta[order] > 0][:size]
        table = beta_table(estimate, (first[chosen], second[chosen]))
        table.insert(0, "direction", direction)
        table.insert(1, "rank", np.arange(1, len(chosen) + 1))
        tables.append(table)
    return pd.concat(tables, ignore_index=True)
