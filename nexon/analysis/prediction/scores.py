"""Score held-out samples under a precision matrix, and compare the methods."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve

from nexon.analysis.prediction.folds import Codes, split
from nexon.analysis.prediction.predictors import learn
from nexon.errors import ConvergenceWarning
from nexon.model.estimate import Array
from nexon.model.procedure import Groups
from nexon.model.settings import Settings

#: The `level` of the rows that take all levels together. No level can have this name.
ALL = ""


def score_samples(precision: Array, values: Array) -> pd.DataFrame:
    """For each sample, sums over its observed values. Its gaps are integrated out.

    `error` is of each value against its mean given the sample's others, and `variance` against 0.
    """
    rows, whole = [], np.linalg.slogdet(precision)[1]
    for sample in values:
        gap = np.isnan(sample)
        known = np.where(gap, 0, sample)
        pull, diagonal, log_determinant = precision @ known, precision.diagonal(), whole
        if gap.any():
            # The precision of the observed values is the Schur complement of the gaps'.
            factor = cho_factor(precision[np.ix_(gap, gap)])
            through = cho_solve(factor, precision[gap])
            pull = pull - pull[gap] @ through
            diagonal = diagonal - (precision[gap] * through).sum(axis=0)
            log_determinant -= 2 * np.log(factor[0].diagonal()).sum()
        count, residual = np.count_nonzero(~gap), pull[~gap] / diagonal[~gap]
        density = (log_determinant - known @ pull - count * np.log(2 * np.pi)) / 2
        rows.append((count, residual @ residual, known @ known, density))
    return pd.DataFrame(rows, columns=["values", "error", "variance", "log_density"])


def score_fold(
    groups: Groups, folds: list[Codes], fold: int, method: str, how: str, settings: Settings, threads: int = 1
) -> pd.DataFrame:
    """Fit without one fold, tuning included, and score it. `sample` is a position within the level."""
    settings = replace(settings, method=method)
    training, held_out = split(groups, folds, fold, how, settings)
    precision, converged = learn(method, training, settings, threads)
    tables = [
        score_samples(precision[a], values).assign(level=str(name), sample=np.flatnonzero(folds[a] == fold))
        for a, (name, values) in enumerate(zip(groups.levels, held_out, strict=True))
        if len(values)
    ]
    return pd.concat(tables).assign(method=method, fold=fold, converged=converged)


def prediction_table(scores: Sequence[pd.DataFrame], levels: Sequence[object]) -> pd.DataFrame:
    """From every `score_fold`, one row per level and method: first for all levels, the best method first.

    A `_gap` is how far a method is behind the best. Its standard error comes from the differences between the
    two on each held-out sample, so the samples' own ups and downs cancel.
    """
    table = pd.concat(scores).sort_values(["method", "level", "sample"])
    for method, own in table[~table["converged"]].groupby("method"):
        warnings.warn(
            f"Held-out prediction: {method} did not converge in {own['fold'].nunique()} of "
            f"{table['fold'].nunique()} folds. Those fits are scored as they stood.",
            ConvergenceWarning,
            stacklevel=2,
        )
    parts = {ALL: table} | {name: table[table["level"] == name] for name in map(str, levels)}
    return pd.concat([_compare(part, name) for name, part in parts.items()], ignore_index=True)


def _compare(scores: pd.DataFrame, level: str) -> pd.DataFrame:
    methods = list(scores["method"].unique())
    samples = len(scores) // len(methods)

    def shares(column: str, whole: str) -> Array:
        """(methods, samples): each sample's part of a method's score."""
        parts, wholes = (scores[name].to_numpy(float).reshape(-1, samples) for name in (column, whole))
        return np.asarray(parts / wholes.sum(axis=1, keepdims=True))

    measures = {"unexplained": shares("error", "variance"), "log_likelihood": shares("log_density", "values")}
    table = pd.DataFrame({"method": methods, "level": level, "samples": samples})
    table = table.assign(**{name: parts.sum(axis=1) for name, parts in measures.items()})
    for (name, parts), sign in zip(measures.items(), (1, -1), strict=True):
        behind = sign * (parts - parts[np.argmin(sign * table[name])])
        table[f"{name}_gap"] = np.abs(behind.sum(axis=1))
        table[f"{name}_gap_se"] = behind.std(axis=1, ddof=1) * np.sqrt(samples)
    return table.sort_values("unexplained", kind="stable")
