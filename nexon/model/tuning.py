"""Choose a level's spike ν0 as the value whose single-network fit has the least BIC_γ."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nexon.errors import InputError
from nexon.model.estimate import Array
from nexon.model.networks import SingleFit, fit_single
from nexon.model.settings import Grid, Prior, Solver
from nexon.model.threads import workers
from nexon.progress import Tick, silent

#: The first descent fits values of ν0 about this ratio apart. A longer stride lands among dense, slow fits.
STRIDE = 1.27

#: BIC wobbles as single edges come and go. A value has lost once it trails the best by the penalty on this
#: many edges, or on this share of the best fit's edges if that is more.
WOBBLE_EDGES, WOBBLE_SHARE = 6, 0.03

#: From this many features one fit past the best ν0 can cost more than all those before it.
COSTLY = 400

#: The grid is extended by at most this factor.
REACH = 10


class Trial(NamedTuple):
    """One value of ν0: a row of tuning.tsv."""

    spike: float
    edges: int | None
    bic: float  #: NaN unless the thresholded Ω is positive definite
    selected: bool
    status: str  #: fitted, skipped, indefinite or fixed
    extended: bool  #: whether it lies beyond the grid that was asked for


@dataclass(frozen=True, eq=False)
class Tuning:
    spike: float
    fit: SingleFit  #: at `spike`
    trials: list[Trial]


class _Score(NamedTuple):
    edges: int
    bic: float
    hope: float  #: the BIC; or where there is none, that of Ω before thresholding, which flatters it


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


def tune(
    values: Array, grid: Grid = Grid(), prior: Prior = Prior(), solver: Solver = Solver(), tick: Tick = silent
) -> Tuning:
    """Tune ν0 on one level's normalised samples. Every fit begins at the start, not at a neighbour's result.

    Unless `grid.full`, the search strides down from the largest ν0 until BIC has clearly turned, then fits
    outwards from the best value until a value on each side has clearly lost.
    """
    if not grid.low < grid.high < prior.slab:
        raise InputError(
            f"The tuning grid runs from {grid.low:g} to {grid.high:g}, and the slab is {prior.slab:g}. "
            "Set `tuning.low` below `tuning.high`, and that below `model.slab`."
        )
    with workers(1):
        search = _Search(values, grid, prior, solver, tick)
        stride = 1 if grid.full else max(1, round(np.log(STRIDE) / np.log(search.ratio)))
        index = grid.points - 1
        while index >= 0 and (not search.has_lost(index) or grid.full):
            index -= 1 if values.shape[1] >= COSTLY and search.may_turn(index, stride) else stride
        settled = None
        while settled != search.best:
            settled = search.best
            search.spread(+1)
            search.spread(-1)
    return search.result()


def fix(values: Array, spike: float, gamma: float, prior: Prior, solver: Solver) -> Tuning:
    """The single-network fit at a ν0 that the user chose."""
    with workers(1):
        fit = fit_single(values, spike, prior, solver)
        score = _score(fit, values.T @ values / (len(values) - 1), len(values), gamma)
    return Tuning(spike, fit, [Trial(spike, score.edges, score.bic, True, "fixed", False)])


def _score(fit: SingleFit, covariance: Array, size: int, gamma: float) -> _Score:
    kept = fit.ppi > 0.5
    edges = int(kept.sum()) // 2
    np.fill_diagonal(kept, True)
    value = bic(fit.precision * kept, edges, covariance, size, gamma)
    return _Score(
        edges, value, bic(fit.precision, edges, covariance, size, gamma) if np.isnan(value) else value
    )


class _Search:
    """The values of ν0 fitted so far, by their index on the grid, which may run past its ends."""

    def __init__(self, values: Array, grid: Grid, prior: Prior, solver: Solver, tick: Tick) -> None:
        self.values, self.grid, self.prior, self.solver, self.tick = values, grid, prior, solver, tick
        self.covariance = values.T @ values / (len(values) - 1)
        self.ratio = (grid.high / grid.low) ** (1 / (grid.points - 1))
        self.penalty = edge_penalty(len(values), values.shape[1], grid.gamma)
        self.scores: dict[int, _Score] = {}
        self.best: int | None = None
        self.best_fit: SingleFit | None = None

    def spike(self, index: int) -> float:
        return float(self.grid.low * self.ratio**index)

    def has_lost(self, index: int) -> bool:
        """Fit this value if it is new, and tell whether it is clearly worse than the best so far."""
        if index not in self.scores:
            fit = fit_single(self.values, self.spike(index), self.prior, self.solver)
            score = self.scores[index] = _score(fit, self.covariance, len(self.values), self.grid.gamma)
            if score.bic < (np.inf if self.best is None else self.scores[self.best].bic):
                self.best, self.best_fit = index, fit
            self.tick()
        if self.best is None:
            return False
        best = self.scores[self.best]
        wobble = max(WOBBLE_EDGES, WOBBLE_SHARE * best.edges) * self.penalty
        return self.scores[index].hope > best.bic + wobble

    def may_turn(self, index: int, stride: int) -> bool:
        """Whether BIC's fall has slowed so much that another stride from here could overshoot."""
        fitted = [other for other in sorted(self.scores) if other >= index][:3]
        if len(fitted) < 3:
            return False
        last, before = np.diff([self.scores[other].hope for other in fitted]) / np.diff(fitted)
        # Single steps go on once they have begun.
        return fitted[1] - index < stride or bool(last < 0.6 * before)

    def spread(self, direction: int) -> None:
        """Fit values on one side of the best until one has lost."""
        assert self.best is not None
        index, points = self.best + direction, self.grid.points
        while 0 <= index < points or self._may_extend(index, direction):
            if self.has_lost(index):
                return
            index += direction

    def _may_extend(self, index: int, direction: int) -> bool:
        """Past an end, go on while the last value is best."""
        spike = self.spike(index)
        within_reach = self.grid.low / REACH <= spike < min(self.grid.high * REACH, self.prior.slab)
        return self.grid.extend and within_reach and self.best == index - direction

    def result(self) -> Tuning:
        if self.best is None or self.best_fit is None:
            raise InputError(
                f"No ν0 from {self.grid.low:g} to {self.grid.high:g} gives a positive definite network. "
                "Raise `tuning.high`, or z-score the features."
            )
        trials = []
        for index in sorted({*self.scores, *range(self.grid.points)}):
            score = self.scores.get(index)
            edges, value = (score.edges, score.bic) if score else (None, np.nan)
            status = "skipped" if not score else "indefinite" if np.isnan(value) else "fitted"
            extended = not 0 <= index < self.grid.points
            trials.append(Trial(self.spike(index), edges, value, index == self.best, status, extended))
        return Tuning(self.spike(self.best), self.best_fit, trials)
