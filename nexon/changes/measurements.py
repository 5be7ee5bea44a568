"""What the tests for change are given. N counts the samples, P the features and A the levels."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from nexon.changes.arrays import Array, Indices
from nexon.changes.gaps import level_floors
from nexon.changes.scores import normal_scores, without_strata
from nexon.cohort.cohort import Cohort


@dataclass(frozen=True, eq=False)
class Measurements:
    values: Array  #: (N, P) on any scale, NaN where missing
    level: Indices  #: (N,) index into `levels`
    levels: list[str]
    covariate: Array  #: (A,)
    features: list[str]
    strata: Indices | None = None  #: (N,) codes
    subject: Indices | None = None  #: (N,) codes; negative where unknown

    @classmethod
    def of(cls, cohort: Cohort, design: pd.DataFrame | None = None) -> Self:
        """`design` has a row for each sample, and may have the columns stratum and subject."""
        codes = {
            name: pd.factorize(column.replace("", None))[0]
            for name, column in ([] if design is None else design.items())
        }
        return cls(
            np.where(cohort.missing, np.nan, cohort.values),
            *(cohort.level, cohort.levels, cohort.covariate, cohort.features),
            *(codes.get("stratum"), codes.get("subject")),
        )

    def scores(self, floors: bool = False) -> Array:
        """(N, P) normal scores within level, without the strata's means and spreads."""
        values = level_floors(self.values, self.level) if floors else self.values
        if self.strata is not None:
            values = without_strata(values, self.level, self.strata)
        return normal_scores(values, self.level)
