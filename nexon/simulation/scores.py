"""Score a method's findings against the truth."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.gibbs.diagnostics import fdr_threshold
from nexon.simulation.exchange import Findings

Flags = NDArray[np.bool_]

ASKED_FDR = 0.1
BINS = 5


def score(findings: Findings, truth: Flags) -> pd.DataFrame:
    """Rows of level, measure and value. The level "all" has the levels' means, and the rest."""
    if findings.failed:
        return pd.DataFrame({"level": ["all"], "measure": "failed", "value": 1.0})
    strength = findings.edge * 1.0 if findings.partial_correlation is None else findings.partial_correlation
    keys = [key for key in (findings.ppi, findings.score, np.abs(strength)) if key is not None]
    by_level = pd.DataFrame(
        classification(found, true) | ranking(true, *(key[level] for key in keys))
        for level, (found, true) in enumerate(zip(findings.edge, truth, strict=True))
    )
    overall = by_level.mean().to_dict()
    changed, difference = truth[0] != truth[-1], np.abs(strength[-1] - strength[0])
    own = [] if findings.change is None else [np.atleast_2d(findings.change).max(axis=0)]
    overall["differing_edges"] = np.count_nonzero(findings.edge[0] != findings.edge[-1])
    overall["change_ap"] = ranking(changed, *own, difference)["average_precision"]
    overall["change_ap_by_strength"] = ranking(changed, difference)["average_precision"]
    if findings.ppi is not None:
        chosen = findings.ppi > fdr_threshold(findings.ppi, ASKED_FDR)
        overall["real_fdr"] = (~truth[chosen]).mean() if chosen.any() else 0
    if findings.partial_correlation is not None:
        by_strength = (ranking(true, np.abs(row)) for true, row in zip(truth, strength, strict=True))
        overall["average_precision_by_strength"] = pd.DataFrame(by_strength)["average_precision"].mean()
    overall["failed"] = 0
    overall["not_converged"] = np.nan if findings.converged is None else float(not findings.converged)
    overall["seconds"] = np.nan if findings.seconds is None else findings.seconds
    by_level.index = pd.Index([str(level + 1) for level in by_level.index])
    table = pd.concat([by_level, pd.DataFrame(overall, index=["all"])]).rename_axis("level")
    return table.reset_index().melt("level", var_name="measure").dropna()


def classification(found: Flags, truth: Flags) -> dict[str, float]:
    """Sparsity is the share of pairs that are edges, as in the paper. Without edges, precision is NaN."""
    (rejected, false), (missed, hit) = np.bincount(2 * truth + found, minlength=4).reshape(2, 2).tolist()
    spread = ((hit + false) * (hit + missed) * (rejected + false) * (rejected + missed)) ** 0.5
    return {
        "precision": hit / (hit + false) if hit + false else np.nan,
        "recall": hit / (hit + missed),
        "f1": 2 * hit / (2 * hit + false + missed),
        "mcc": (hit * rejected - false * missed) / spread if spread else 0.0,
        "accuracy": (hit + rejected) / len(truth),
        "sparsity": (hit + false) / len(truth),
        "edge_ratio": (hit + false) / (hit + missed),
    }


def ranking(truth: Flags, *keys: Array) -> dict[str, float]:
    """AUC and average precision, ranking by each key in turn. Pairs that tie on all keys enter together."""
    if truth.all() or not truth.any():
        return {"auc": np.nan, "average_precision": np.nan}
    order = np.lexsort(keys[::-1])[::-1]
    ranked = np.array(keys)[:, order]
    ends = np.flatnonzero(np.append((ranked[:, 1:] != ranked[:, :-1]).any(axis=0), True))
    hits = np.cumsum(truth[order])[ends]
    recall, fallout = np.append(0, hits) / hits[-1], np.append(0, ends + 1 - hits) / (~truth).sum()
    return {
        "auc": float(np.trapezoid(recall, fallout)),
        "average_precision": np.diff(recall) @ (hits / (ends + 1)),
    }


def calibration(findings: Findings, truth: Flags) -> pd.DataFrame:
    """For each bin of PPI: its pairs, the sum of their PPIs, and how many are edges. Empty without PPIs."""
    ppi = np.empty(0) if findings.ppi is None else findings.ppi.ravel()
    table = pd.DataFrame({"pairs": 1, "ppi": ppi, "edges": truth.ravel()[: len(ppi)]})
    return table.groupby(np.minimum(ppi * BINS // 1, BINS - 1) / BINS).sum().reset_index(names="lower")
