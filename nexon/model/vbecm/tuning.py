"""Choose a level's spike ν0 as the value whose single-network fit has the least BIC_γ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nexon.errors import InputError
from nexon.model.estimate import Array
from nexon.model.settings import Grid, Prior, Solver
from nexon.model.threads import give_way, workers
from nexon.model.vbecm.abandon import AbandonedError, Trend
from nexon.model.vbecm.bic import Score, bic, edge_penalty, score_fit
from nexon.model.vbecm.fits import SingleFit
from nexon.model.vbecm.level import Network
from nexon.model.vbecm.loop import fit_single
from nexon.progress import Tick, silent

#: By start, about where the best ν0 lies, in units of 1/√n, the standard error of an entry of Ω.
USUAL = {"ridge": 0.7, "authors": 1.0}

#: BIC wobbles as single edges come and go. A value has lost once it trails the best by the penalty on this
#: many edges, or on this share of the best fit's edges if that is more.
WOBBLE_EDGES, WOBBLE_SHARE = 6, 0.03

#: Only a fit with more than this many times the best one's edges is abandoned. Others may be merely slow.
DENSER = 2

#: The grid is extended by at most this factor.
REACH = 10


class Trial(NamedTuple):
    """One value of ν0: a row of tuning.tsv."""

    spike: float
    edges: int | None
    bic: float  #: NaN unless the thresholded Ω is positive definite
    selected: bool
    status: str  #: fitted, skipped, abandoned, indefinite or fixed
    extended: bool  #: whether it lies beyond the grid that was asked for


@dataclass(frozen=True, eq=False)
class Tuning:
    spike: float
    fit: SingleFit  #: at `spike`
    trials: list[Trial]

    @property
    def edges(self) -> int:
        return int(np.count_nonzero(self.fit.ppi > 0.5)) // 2


def tune(
    values: Array, grid: Grid = Grid(), prior: Prior = Prior(), solver: Solver = Solver(), tick: Tick = silent
) -> Tuning:
    """Tune ν0 on one level's normalised samples. Every fit begins at the start, not at a neighbour's result.

    Unless `grid.full`, the search begins where the best value usually is, and fits outwards from the best
    so far until the values on each side have lost. It ticks at every sweep.
    """
    if not grid.low < grid.high < prior.slab:
        raise InputError(
            f"The tuning grid runs from {grid.low:g} to {grid.high:g}, and the slab is {prior.slab:g}. "
            "Set `tuning.low` below `tuning.high`, and that below `model.slab`."
        )
    with workers(1):
        search = _Search(values, grid, prior, solver, tick)
        if grid.full:
            for index in reversed(range(grid.points)):
                search.fit(index, np.inf)
        else:
            search.begin()
        settled = None
        while settled != search.best:
            settled = search.best
            search.spread(-1)
            search.spread(+1)
        if grid.extend:
            search.extend(-1)
            search.extend(+1)
    return search.result()


def fix(values: Array, spike: float, gamma: float, prior: Prior, solver: Solver) -> Tuning:
    """The single-network fit at a ν0 that the user chose."""
    with workers(1):
        fit = fit_single(values, spike, prior, solver)
        score = score_fit(fit, values.T @ values / (len(values) - 1), len(values), gamma)
    return Tuning(spike, fit, [Trial(spike, score.edges, score.bic, True, "fixed", False)])


class _Search:
    """The values of ν0 fitted so far, by their index on the grid, which may run past its ends."""

    def __init__(self, values: Array, grid: Grid, prior: Prior, solver: Solver, tick: Tick) -> None:
        self.values, self.grid, self.prior, self.solver, self.tick = values, grid, prior, solver, tick
        self.covariance = values.T @ values / (len(values) - 1)
        self.penalty = edge_penalty(len(values), values.shape[1], grid.gamma)
        self.scores: dict[int, Score] = {}
        self.best: int | None = None
        self.best_fit: SingleFit | None = None
        self.best_edges = 0

    def spike(self, index: int) -> float:
        return float(self.grid.low * self.grid.ratio**index)

    def begin(self) -> None:
        """Find a first candidate, from the usual best value upwards."""
        size, top = len(self.values), self.grid.points - 1
        variances = self.covariance.diagonal()
        guess = USUAL[self.solver.start] * np.exp(-np.log(variances).mean()) / np.sqrt(size)
        first = int(np.clip(np.round(np.log(guess / self.grid.low) / np.log(self.grid.ratio)), 0, top))
        # So far only the empty network can show that a fit is lost among dense ones.
        empty = bic(np.diag(1 / variances), 0, self.covariance, size, self.grid.gamma)
        for index in [*range(first, top + 1), *reversed(range(first))]:
            if not self.fit(index, empty if first <= index < top else np.inf):
                del self.scores[index]  # it has yet to meet a real rival
            if self.best is not None:
                return

    def fit(self, index: int, bar: float) -> bool:
        """Fit and score one value. Returns False if it was abandoned, as its BIC stayed above `bar`."""
        give_way()
        size, trend = len(self.values), Trend()
        # From the authors' start a fit can stay dense for hundreds of sweeps, and then win.
        bar = bar if self.solver.start == "ridge" else np.inf

        def watch(networks: Sequence[Network], ppi: Array) -> None:
            """Follows the BIC before thresholding, which costs nothing to know."""
            self.tick()
            edges = np.count_nonzero(ppi > 0.5)
            misfit = size * (networks[0].trace / (size - 1) - networks[0].log_determinant)
            if trend.stays_above(bar, misfit + edges * self.penalty) and edges > DENSER * self.best_edges:
                raise AbandonedError

        try:
            fit = fit_single(self.values, self.spike(index), self.prior, self.solver, watch)
        except AbandonedError:
            self.scores[index] = Score(None, np.nan, float(trend.history[-1]))
            return False
        score = self.scores[index] = score_fit(fit, self.covariance, len(self.values), self.grid.gamma)
        if score.bic < (np.inf if self.best is None else self.scores[self.best].bic):
            self.best, self.best_fit, self.best_edges = index, fit, score.edges or 0
        return True

    def ends_search(self, index: int, direction: int) -> bool:
        """Fit this value if it is new, and tell whether it and all beyond it have lost to the best so far."""
        assert self.best is not None
        best = self.scores[self.best]
        bar = best.bic + max(WOBBLE_EDGES, WOBBLE_SHARE * self.best_edges) * self.penalty
        if index not in self.scores:
            self.fit(index, bar if direction < 0 and not self.grid.full else np.inf)
        score = self.scores[index]
        # A larger ν0 fits the data no better, so at most it saves the penalty on every edge.
        saving = self.penalty * (score.edges or 0) if direction > 0 else 0
        return score.hope > bar and score.hope - saving > best.bic

    def spread(self, direction: int) -> None:
        """Fit the grid's values on one side of the best, until the rest have lost."""
        assert self.best is not None
        for index in range(self.best + direction, self.grid.points if direction > 0 else -1, direction):
            if self.ends_search(index, direction):
                return

    def extend(self, direction: int) -> None:
        """Go past one end of the grid while the last value is best."""
        index = self.grid.points if direction > 0 else -1
        low, high = self.grid.low / REACH, min(self.grid.high * REACH, self.prior.slab)
        while self.best == index - direction and low <= self.spike(index) < high:
            self.ends_search(index, direction)
            index += direction

    def result(self) -> Tuning:
        if self.best is None or self.best_fit is None:
            raise InputError(
                f"No ν0 from {self.grid.low:g} to {self.grid.high:g} gives a positive definite network. "
                "Raise `tuning.high`, or z-score the features."
            )
        trials = []
        for index in sorted({*self.scores, *range(self.grid.points)}):
            score = self.scores.get(index)
            edges, value, status = (
                (score.edges, score.bic, score.status) if score else (None, np.nan, "skipped")
            )
            extended = not 0 <= index < self.grid.points
            trials.append(Trial(self.spike(index), edges, value, index == self.best, status, extended))
        return Tuning(self.spike(self.best), self.best_fit, trials)
