"""The extended Bayesian information criterion, BIC_γ: of one level's fit, and of all the levels' edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.vbecm.fits import SingleFit


class Score(NamedTuple):
    edges: int | None  #: None if the fit was abandoned
    bic: float
    hope: float  #: the BIC; or where there is none, that of Ω before thresholding, which flatters it

    @property
    def status(self) -> str:
        return "abandoned" if self.edges is None else "indefinite" if np.isnan(self.bic) else "fitted"


def edge_penalty(size: int, features: int, gamma: float) -> float:
    return float(np.log(size) + 4 * gamma * np.log(features))


def bic(precision: Array, edges: int, covariance: Array, size: int, gamma: float) -> float:
    """BIC_γ, or NaN unless `precision` is positive definite."""
    try:
        log_determinant = 2 * np.log(np.linalg.cholesky(precision).diagonal()).sum()
    except np.linalg.LinAlgError:
        return np.nan
    misfit = size * (np.vdot(covariance, precision) - log_determinant)
    return float(misfit + edges * edge_penalty(size, len(precision), gamma))


def score_fit(fit: SingleFit, covariance: Array, size: int, gamma: float) -> Score:
    kept = fit.ppi > 0.5
    edges = int(kept.sum()) // 2
    np.fill_diagonal(kept, True)
    value = bic(fit.precision * kept, edges, covariance, size, gamma)
    return Score(
        edges, value, bic(fit.precision, edges, covariance, size, gamma) if np.isnan(value) else value
    )


def network_bic(groups: Sequence[Array], adjacency: NDArray[np.bool_], gamma: float) -> float:
    """BIC_γ of the levels' edges alone, from the regression of each feature on its neighbours.

    Unlike the BIC of a thresholded Ω, it owes nothing to ν0. Each edge is in two regressions, hence the half.
    The levels share their pairs, so the penalty for choosing a pair is paid once.
    """
    total = 4 * gamma * np.log(adjacency.shape[1]) * adjacency.any(axis=0).sum() / 2
    for values, edges in zip(groups, adjacency, strict=True):
        size = len(values)
        if edges.sum(axis=1).max() >= size - 1:
            return np.inf
        total += np.log(size) * edges.sum() / 2
        for feature, neighbours in zip(values.T, edges, strict=True):
            others = values[:, neighbours]
            residual = feature - others @ np.linalg.lstsq(others, feature)[0]
            # The floor keeps a duplicated feature from deciding by its rounding errors.
            total += size * np.log(residual @ residual + 1e-9 * feature @ feature) / 2
    return float(total)
