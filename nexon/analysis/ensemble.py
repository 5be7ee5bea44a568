"""Fits that differ from a cohort's own as another processor's would: by rounding alone.

From the authors' start a fit amplifies its last digits until a quarter of a small level's edges differ. The
tuning is repeated too, since its pick lies beside a cliff, and rounding decides on which side a fit ends.
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nexon.errors import ConvergenceWarning, NexonWarning
from nexon.model.estimate import Estimate
from nexon.model.procedure import Groups, joint_estimate, separate_estimate, tune_level
from nexon.model.settings import Grid, Settings


def nudged(groups: Groups, number: int) -> Groups:
    """Every value moved to the next float above or below it. `number` seeds the directions."""
    rng = np.random.default_rng(number)
    moved = [np.nextafter(values, rng.choice([-np.inf, np.inf], values.shape)) for values in groups.values]
    return replace(groups, values=moved)


def refit(groups: Groups, settings: Settings, picks: Sequence[float]) -> tuple[Estimate, Estimate]:
    """The joint and the single-network estimate, tuned anew from the neighbours of each level's pick."""
    with warnings.catch_warnings(action="ignore", category=NexonWarning):
        warnings.simplefilter("always", ConvergenceWarning)
        tunings = [
            tune_level(groups, index, replace(settings, grid=_around(pick, settings.grid)))
            for index, pick in enumerate(picks)
        ]
        joint = joint_estimate(groups, tunings, settings, threads=1)
    return joint, separate_estimate(groups, tunings, settings.threshold)


def _around(pick: float, grid: Grid) -> Grid:
    """The pick and the value on each side. The search goes further if one of those wins."""
    near = replace(grid, low=pick / grid.ratio, high=pick * grid.ratio, points=3, full=False)
    return near if grid.extend else grid
