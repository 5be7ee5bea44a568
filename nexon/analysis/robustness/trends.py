"""Test the observed fit against the permuted ones: overall, and by pair, feature and gene set."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.analysis.edges import pair_names
from nexon.analysis.gene_scores import DIRECTIONS, MeasuredGenes, gene_means
from nexon.changes.significance import false_discovery_rates, p_values, studentise
from nexon.model.estimate import Array

#: The first is the primary test. It was chosen for its power on simulations: see benchmarks/robustness.py.
STATISTICS = {
    "network_trend": "Sum over pairs of the squared trend in partial correlation along the covariate",
    "heterogeneity": "Sum over pairs of the variance of the partial correlation between levels, in any order",
    "changing_edges": "Pairs with an edge at only one of the first and last levels",
    "connectivity_trend": "Trend in the mean number of edges per feature, tested in both directions",
}


def net_trends(replicates: Mapping[str, Any]) -> Array:
    """Each pair's trend, less its mean over all replicates, which unequal group sizes alone produce."""
    return replicates["trend"] - replicates["trend"].mean(axis=0, dtype=float).astype(np.float32)


def null_table(replicates: Mapping[str, Any]) -> pd.DataFrame:
    """Each global statistic for each replicate, the observed one first."""
    network_trend = [np.square(row, dtype=float).sum() for row in net_trends(replicates)]
    columns = {**replicates, "network_trend": network_trend}
    return pd.DataFrame(
        {"permutation": range(len(network_trend))} | {name: columns[name] for name in STATISTICS}
    )


def trend_test(null: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for name, description in STATISTICS.items():
        values = null[name].to_numpy(float)
        extremity = np.abs(values - values.mean()) if name == "connectivity_trend" else values
        rows.append((name, values[0], float(p_values(extremity)), len(values) - 1, description))
    return pd.DataFrame(rows, columns=["statistic", "observed", "p_value", "permutations", "description"])


def pair_trends(replicates: Mapping[str, Any], features: list[str]) -> pd.DataFrame:
    """Partial correlations share one scale, so pairs are compared as they are."""
    trends = net_trends(replicates)
    names = pair_names(features, *np.triu_indices(len(features), 1))
    columns = {"trend": trends[0].astype(float)}
    np.abs(trends, out=trends)
    return pd.DataFrame(names | columns | {"p_value": p_values(trends), "fdr": false_discovery_rates(trends)})


def feature_trends(replicates: Mapping[str, Any], features: list[str]) -> pd.DataFrame:
    """A feature's trend is the root of the sum of squares of its pairs' trends."""
    ends = np.triu_indices(len(features), 1)
    by_end = [[np.bincount(end, row**2, len(features)) for end in ends] for row in net_trends(replicates)]
    trends = np.sqrt(np.sum(by_end, axis=1))
    return pd.DataFrame({"feature": features, "trend": trends[0]} | _significance(trends))


def gene_set_trends(
    replicates: Mapping[str, Any], genes: MeasuredGenes, sets: Mapping[str, NDArray[np.intp]]
) -> pd.DataFrame:
    """A set's score is the mean score of its genes less that of the others, on GSEA's two rankings.

    GSEA's own enrichment score would not do: it rests on ranks, and a set of hubs tops them in any fit.
    """
    if not sets:
        return pd.DataFrame(columns=["direction", "term", "score", "p_value", "fdr"])
    contrasts = np.empty((len(genes.names), len(sets)))
    for column, members in enumerate(sets.values()):
        contrasts[:, column] = -1 / (len(genes.names) - len(members))
        contrasts[members, column] = 1 / len(members)
    scores = np.einsum("rdg,gs->drs", gene_means(replicates["feature_scores"], genes), contrasts)
    tables = [
        pd.DataFrame({"direction": direction, "term": list(sets), "score": own[0]} | _significance(own))
        for direction, own in zip(DIRECTIONS, scores, strict=True)
    ]
    return pd.concat(table.sort_values(["fdr", "p_value", "term"]) for table in tables)


def with_permutations(gsea: pd.DataFrame, trends: pd.DataFrame | None) -> pd.DataFrame:
    """gseapy's table, with the permutation p-value and FDR beside its own; empty where none were run."""
    names = {"p_value": "permutation_p_value", "fdr": "permutation_fdr"}
    if trends is None or trends.empty:
        table = gsea.assign(**dict.fromkeys(names.values(), np.nan))
    else:
        tested = trends.drop(columns="score").rename(columns=names)
        table = gsea.merge(tested, how="left", on=["direction", "term"])
    # Programs may read columns by position, so these two keep their place after `genes`.
    return table[list(dict.fromkeys([*gsea.loc[:, :"genes"], *names.values(), *table]))]


def _significance(statistic: Array) -> dict[str, Any]:
    return {"p_value": p_values(statistic), "fdr": false_discovery_rates(studentise(statistic))}
