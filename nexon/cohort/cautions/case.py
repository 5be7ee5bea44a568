"""What a check is given: the values, what will be done with them, and summaries that the checks share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nexon.cohort.finding import Finding
from nexon.cohort.observed import Observed
from nexon.cohort.transforms import quantiles, robust_spread
from nexon.model.estimate import Array

Mask = NDArray[np.bool_]

#: What samples have in common shows as well in this many features as in a whole proteome.
ENOUGH_FEATURES = 1000


@dataclass(frozen=True)
class Use:
    """The analysis that the data are examined for."""

    method: str | None = "vbecm"  #: of the fit; None if there is none
    tests: bool = True  #: whether the tests for change run
    subject: str | None = None  #: the column of patients or animals that those tests are given
    strata: Sequence[str] = ()
    python: bool = False  #: whether remedies are for a caller in Python, who has no config


@dataclass(frozen=True, eq=False)
class Case:
    data: Observed
    use: Use

    def remedy(self, config: str, python: str) -> str:
        return python if self.use.python else config

    def effect(self, fit: str, tests: str) -> str:
        """The harm to the fit, if there is one; the tests for change, which use ranks, suffer less."""
        return fit if self.use.method else tests

    def samples(self, which: Any) -> list[str]:
        return np.array(self.data.samples, dtype=object)[which].tolist()

    def features(self, which: Any) -> list[str]:
        return np.array(self.data.features, dtype=object)[which].tolist()

    def in_levels(self) -> list[Mask]:
        return [self.data.level == index for index in range(len(self.data.levels))]

    def without(self, cells: Mask) -> "Case":
        raw, values = (np.where(cells, np.nan, each) for each in (self.data.raw, self.data.values))
        return Case(replace(self.data, raw=raw, values=values), self.use)

    @cached_property
    def scores(self) -> Array:
        """Each value's distance from its level's median, in standard deviations that outliers do not sway."""
        deviations = self.data.values.copy()
        for rows in self.in_levels():
            deviations[rows] -= quantiles(deviations[rows], 0.5)[0]
        pooled = robust_spread(deviations)
        for rows in self.in_levels():
            # A small level's own spread is too often far too low.
            spread = np.fmax(pooled, robust_spread(deviations[rows]))
            deviations[rows] /= np.where(spread > 0, spread, np.nan)
        return deviations

    @cached_property
    def standard(self) -> Array:
        """Z-scores within level, as the model sees them, with 0 in the gaps."""
        standard = np.zeros_like(self.data.values)
        for rows in self.in_levels():
            seen = ~np.isnan(group := self.data.values[rows])
            count = np.maximum(seen.sum(axis=0), 1)
            centred = np.where(seen, group - np.nansum(group, axis=0) / count, 0)
            spread = np.sqrt((centred**2).sum(axis=0) / count)
            standard[rows] = centred / np.where(spread > 0, spread, np.inf)
        return standard

    @cached_property
    def profiles(self) -> Array:
        """Each sample at unit length, so that products are similarities; of the most complete features."""
        gaps = np.isnan(self.data.values).sum(axis=0)
        return unit_rows(self.standard[:, np.argsort(gaps, kind="stable")[:ENOUGH_FEATURES]])

    @cached_property
    def dimensions(self) -> float:
        return dimensions(self.profiles)


def unit_rows(values: Array) -> Array:
    length = np.linalg.norm(values, axis=1, keepdims=True)
    return values / np.where(length > 0, length, np.inf)


def dimensions(profiles: Array) -> float:
    """How many independent features would give unrelated samples the similarities that these have."""
    count, width = profiles.shape
    squares = ((profiles.T @ profiles) ** 2).sum() - (profiles**2).sum()
    return float(min(width, count * (count - 1) / max(squares, 1e-12)))


#: A check of single cells also says which, so that later checks do not report their consequences.
CellCheck = Callable[[Case], Iterator[tuple[Finding, Mask]]]
Check = Callable[[Case], Iterator[Finding]]
