"""A compiled sweep over the columns of every level's Ω, and the draw of missing values."""

import math

import numpy as np
from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.hubs import update_odds
from nexon.model.gibbs.pair_moves import draw_values, log_evidence, set_label, slab_of, update_pair
from nexon.model.gibbs.state import Indices, Model, State, Sums
from nexon.model.kernels.jit import kernel

DIAGONAL_RATE = 2.0  #: λ


@kernel
def advance(
    model: Model, state: State, sums: Sums, sweeps: int, centre: float, slack: float, rng: Generator
) -> None:
    """Make `sweeps` sweeps. The base log odds have the prior N(`centre`, `slack`²)."""
    _, features, width = state.covariance.shape
    levels = len(model.samples)
    precision, covariance, scatter, labels = state.precision, state.covariance, state.scatter, state.labels
    before = state.columns[0]  # column j of the covariance, as it was
    product = state.columns[1]  # Ω₁₁⁻¹ w
    curvature = np.zeros((levels, features))  # q for each entry of the column
    rate, inverse, values = np.zeros(levels), np.zeros(levels), np.zeros(levels)
    pulls, weights = np.zeros((2, levels)), np.zeros((2, levels))
    work = np.zeros((3, levels))
    activity = np.zeros(features)

    def look(j: int, k: int, slot: int) -> None:
        for a in range(levels):
            weights[slot, a] = weight = curvature[a, k]
            pulls[slot, a] = weight * precision[a, j, k] - scatter[a, j, k] - rate[a] * product[a, k]

    def heed(j: int, k: int, odds: float) -> float:
        """The probability of looking closely at an unlinked pair: a generous guess at its odds of a link.

        It ignores the pair's own state, and the odds that follow are divided by it, so any guess is exact.
        """
        together = weight = apart = 0.0
        for a in range(levels):
            pull = curvature[a, k] * precision[a, j, k] - scatter[a, j, k] - rate[a] * product[a, k]
            together += pull
            weight += curvature[a, k]
            apart += pull * pull / curvature[a, k] - 1
        # (1 + x / 32)³² is near enough to exp(x), and several times quicker.
        return min(1.0, 0.5 * odds * (1 + max(together * together / weight, apart) / 64) ** 32)

    def store(j: int, k: int) -> None:
        for a in range(levels):
            change = values[a] - precision[a, j, k]
            if change != 0:
                precision[a, j, k] = precision[a, k, j] = values[a]
                along = change * before[a, k] * inverse[a]
                for i in range(width):
                    product[a, i] += change * covariance[a, k, i] - along * before[a, i]

    for _ in range(sweeps):
        for i in range(features):
            activity[i] = math.exp(state.odds[0] / 2 + state.hub[i])
        for j in range(features):
            for a in range(levels):
                rate[a] = scatter[a, j, j] + DIAGONAL_RATE
                inverse[a] = 1 / covariance[a, j, j]
                for i in range(width):
                    before[a, i] = covariance[a, j, i]
                    product[a, i] = -covariance[a, j, i] * inverse[a]
                for i in range(features):
                    curvature[a, i] = rate[a] * (covariance[a, i, i] + before[a, i] * product[a, i])

            rank = int(rng.random() * model.partners.shape[1])
            for k in range(features):
                if k == j:
                    continue
                odds = activity[j] * activity[k]
                attention = heed(j, k, odds)
                if labels[j, k, 0] != 0 or rng.random() < attention:
                    look(j, k, 0)
                    if update_pair(
                        model, state, sums, j, k, odds / attention, pulls, weights, work, values, rng
                    ):
                        store(j, k)

                # Correlated features compete for the same edge, and one at a time they would seldom trade it.
                other = model.partners[k, rank]
                if other == j or (labels[j, k, 0] == 0) == (labels[j, other, 0] == 0):
                    continue
                old, new = (k, other) if labels[j, k, 0] != 0 else (other, k)
                look(j, old, 0)
                look(j, new, 1)
                for a in range(levels):
                    between = covariance[a, old, new] - before[a, old] * before[a, new] * inverse[a]
                    pulls[1, a] += rate[a] * between * precision[a, j, old]
                slab = slab_of(labels, j, old)
                stay, _ = log_evidence(model, slab, pulls[0], weights[0], work)
                move, tilt = log_evidence(model, slab, pulls[1], weights[1], work)
                if rng.random() * activity[old] < activity[new] * math.exp(move - stay):
                    draw_values(model, slab, tilt, work, values, rng)
                    store(j, new)
                    for a in range(levels):
                        values[a] = 0
                    store(j, old)
                    set_label(labels, j, new, slab)
                    set_label(labels, j, old, (0, 0, 0))

            for a in range(levels):
                schur = 2 * rng.standard_gamma(model.samples[a] / 2 + 1) / rate[a]
                product[a, j] = 0
                diagonal = schur
                for i in range(features):
                    diagonal += precision[a, j, i] * product[a, i]
                precision[a, j, j] = diagonal
                product[a, j] = -1
                for i in range(features):
                    gained, lost = product[a, i] / schur, before[a, i] * inverse[a]
                    for k in range(width):
                        covariance[a, i, k] += gained * product[a, k] - lost * before[a, k]
        update_odds(labels, state.hub, state.odds, centre, slack, rng)
        _add_moments(precision, sums.moments)


@kernel
def _add_moments(precision: Array, moments: Array) -> None:
    levels, features, _ = precision.shape
    scale = np.zeros(features)
    for a in range(levels):
        for i in range(features):
            scale[i] = 1 / math.sqrt(precision[a, i, i])
        for i in range(features):
            for k in range(features):
                moments[a, i, k] += precision[a, i, k] * (1.0 if k <= i else -scale[i] * scale[k])


@kernel
def impute(values: Array, gaps: Indices, noise: Array, precision: Array) -> None:
    """Draw each (row, column) of `gaps` given the rest of its row. `noise` is normal, on the row's scale."""
    for gap in range(len(gaps)):
        row, j = gaps[gap, 0], gaps[gap, 1]
        values[row, j] = total = 0.0
        for k in range(len(precision)):
            total += precision[j, k] * values[row, k]
        values[row, j] = noise[gap] / math.sqrt(precision[j, j]) - total / precision[j, j]
