"""Tests on what the other features leave unexplained of each: its residual, e = zW.

Standardising within a level rescales every z there, and so moves e, in the observed replicate alone. Each
contribution below is less the first-order effect of that. Without it, a third of the cohorts in which nothing
changes would have a feature called.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from nexon.changes.arrays import Indices, Singles
from nexon.changes.pairs import Each
from nexon.changes.replicates import Replicates
from nexon.changes.ridge import RidgeInverse
from nexon.progress import progress

#: Past this many features, new partners are sought among so many, from the best linked to the least.
MOST_PARTNERS = 300
_RIDGE = 0.15
_PARTNERS_AT_ONCE, _FEATURES_AT_ONCE = 10, 500


@dataclass(frozen=True, eq=False)
class Residuals:
    coupling: Singles  #: (B, P) z² of a change in how far the other features explain it
    partner: Singles  #: (B, P) the greatest z² of a change in its covariance with another feature
    coordinates: Singles  #: (2, P, K) of the observed values of the two
    searched: NDArray[np.bool_]  #: (P,) whether a feature's partner was sought among nearly all others


class _Model:
    """Everything is (N, P), with 0 in the gaps."""

    def __init__(self, scores: Singles) -> None:
        self.gaps = np.where(np.isnan(scores), np.float32(np.nan), np.float32(0))
        self.scores = np.nan_to_num(scores)
        self.inverse = RidgeInverse(self.scores, _RIDGE)
        self.residuals = self.inverse.times(self.scores)
        # Many features make residuals tiny, and they must not be taken for rounding errors.
        self.scale = np.float32(1 + self.inverse.ridge)
        self.rescaling = np.nan_to_num(np.square(scores) - 1)


def scan_residuals(replicates: Replicates, usable: NDArray[np.bool_], each: Each) -> Residuals:
    """Only the `usable` features take part; the others get zeros."""
    coupling, partner = np.zeros((2, len(usable), replicates.count), np.float32)
    coordinates = np.zeros((2, len(usable), replicates.shapes.basis.shape[1]), np.float32)
    features = np.flatnonzero(usable)
    # With two features, the residuals say nothing that the one pair does not.
    if len(features) > 2:
        model = _Model(np.ascontiguousarray(replicates.scores[usable].T))
        blocks = _split(np.arange(len(features)), _FEATURES_AT_ONCE)
        for block, found in zip(blocks, each(partial(_coupling, replicates, model), blocks), strict=True):
            coupling[features[block]], coordinates[0, features[block]] = found
        groups = _split(_choose_partners(model), _PARTNERS_AT_ONCE)
        with progress("Seeking new partners", len(groups), "group") as tick:
            for peaks, observed in each(partial(_partners, replicates, model), groups):
                better = peaks[:, 0] > partner[features, 0]
                coordinates[1, features[better]] = observed[better]
                partner[features] = np.maximum(partner[features], peaks)
                tick()
    searched = usable & (min(len(features), MOST_PARTNERS) >= max(3, 0.9 * len(usable)))
    return Residuals(coupling.T, partner.T, coordinates, searched)


def _split(indices: Indices, size: int) -> list[Indices]:
    return [indices[start : start + size] for start in range(0, len(indices), size)]


def _coupling(replicates: Replicates, model: _Model, block: Indices) -> tuple[Singles, Singles]:
    """The score for noise that is added to feature j, with its scale as a nuisance: e_j² - b e_j z_j.

    Rescaling moves e_j² by Σ_l W_jl (RW)_jl z_l², and e_j z_j by (Σ_l W_jl R_jl z_l² + (RW)_jj z_j²)/2.
    """
    scores, residuals = model.scores[:, block], model.residuals[:, block]
    variance, covariance = np.square(residuals).mean(axis=0), (residuals * scores).mean(axis=0)
    slope = 2 * variance * covariance / np.maximum(variance + covariance**2, 1e-30)
    target = residuals - slope * scores / 2
    weights = model.inverse.rows(block) * (target.T @ model.scores / len(scores))
    weights[np.arange(len(block)), block] -= slope * covariance / 2
    values = residuals * (residuals - slope * scores) - model.rescaling @ weights.T + model.gaps[:, block]
    rows = replicates.rows(np.ascontiguousarray(values.T * model.scale**2))
    return np.hstack(list(replicates.best(rows))), rows.observed


def _choose_partners(model: _Model) -> Indices:
    features = model.scores.shape[1]
    places = np.unique(np.linspace(0, features - 1, min(features, MOST_PARTNERS)).round().astype(int))
    return np.argsort(model.inverse.diagonal, kind="stable")[places]


def _partners(replicates: Replicates, model: _Model, partners: Indices) -> tuple[Singles, Singles]:
    """e_j z_k - Σ_l W_jl R_lk z_l²/2 - (RW)_jk z_k²/2, for every j and each partner k."""
    samples, features = model.scores.shape
    peaks = np.zeros((features, replicates.count), np.float32)
    observed = np.zeros((features, replicates.shapes.basis.shape[1]), np.float32)
    for partner in partners:
        own = model.scores[:, partner]
        correlation, covariance = own @ model.scores / samples, own @ model.residuals / samples
        values = model.residuals * own[:, None] - model.inverse.times(model.rescaling * (correlation / 2))
        values -= np.outer(model.rescaling[:, partner], covariance / 2) + model.gaps[:, [partner]]
        values += model.gaps
        values[:, partner] = 0
        rows = replicates.rows(np.ascontiguousarray(values.T * model.scale))
        best = np.hstack(list(replicates.best(rows)))
        better = best[:, 0] > peaks[:, 0]
        observed[better] = rows.observed[better]
        np.maximum(peaks, best, out=peaks)
    return peaks, observed
