"""The share of each network's edges that STRING validates, beside the share among all pairs."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import hypergeom

from nexon.model.estimate import Estimate

COLUMNS = (
    *("method", "level", "edges", "validated", "share", "background", "p_value"),
    *("shared_gene", "without_gene", "pairs", "validated_pairs"),
    *("matched_edges", "matched_validated", "matched_share"),
)


def _share(part: int, whole: int) -> float:
    return part / whole if whole else np.nan


def _marked(pairs: pd.DataFrame, support: str, features: list[str]) -> NDArray[np.bool_]:
    """(P, P): the pairs with this support."""
    rows = pairs[pairs["support"] == support]
    first, second = (pd.Index(features).get_indexer(rows[end]) for end in ("feature1", "feature2"))
    marked = np.zeros((len(features), len(features)), dtype=bool)
    marked[first, second] = True
    return marked | marked.T


def validation_table(
    estimates: Sequence[Estimate], pairs: pd.DataFrame, genes: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """One row per method and level, from the table of `supported_pairs`; no rows if that has none.

    A pair that shares a gene, or has an end without a gene, is counted apart: it is in neither the share nor
    the background. A sparser network tends to have a higher share, so the `matched_` columns cut each
    method's network down to the size of the smallest, keeping the strongest partial correlations.
    """
    if pairs.empty:
        return pd.DataFrame(columns=COLUMNS)
    features = estimates[0].features
    upper = np.triu_indices(len(features), 1)
    validated = _marked(pairs, "validated", features)[upper]
    shared = _marked(pairs, "shared_gene", features)[upper]
    has_gene = np.array([bool(genes[feature]) for feature in features])
    mapped = has_gene[upper[0]] & has_gene[upper[1]]
    testable = mapped & ~shared
    total, known = int(testable.sum()), int(validated.sum())
    networks = [estimate.adjacency[:, *upper] for estimate in estimates]
    smallest = np.min([(network & testable).sum(axis=1) for network in networks], axis=0)
    rows = []
    for estimate, network in zip(estimates, networks, strict=True):
        for index, level in enumerate(estimate.levels):
            edges = np.flatnonzero(network[index] & testable)
            strength = np.abs(estimate.partial_correlation[index][upper][edges])
            matched = edges[np.argsort(-strength, kind="stable")[: smallest[index]]]
            hits, matched_hits = int(validated[edges].sum()), int(validated[matched].sum())
            rows.append(
                {
                    "method": estimate.method,
                    "level": level,
                    "edges": len(edges),
                    "validated": hits,
                    "share": _share(hits, len(edges)),
                    "background": known / total,
                    "p_value": hypergeom.sf(hits - 1, total, known, len(edges)),
                    "shared_gene": int((network[index] & shared).sum()),
                    "without_gene": int((network[index] & ~mapped).sum()),
                    "pairs": total,
                    "validated_pairs": known,
                    "matched_edges": len(matched),
                    "matched_validated": matched_hits,
                    "matched_share": _share(matched_hits, len(matched)),
                }
            )
    return pd.DataFrame(rows, columns=COLUMNS)
