"""A cohort that is ready to fit: N samples by P features, in A levels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexon.archive import read_archive, write_archive
from nexon.files import PathLike
from nexon.model.estimate import Array

MAX_TESTED = 20_000  #: features in the tests for change


@dataclass(frozen=True, eq=False)
class Cohort:
    values: Array  #: (N, P) imputed, and normalised within level
    missing: NDArray[np.bool_]  #: (N, P) which values were imputed
    level: NDArray[np.int64]  #: (N,) index into `levels`
    levels: list[str]
    covariate: Array  #: (A,) the value of each level
    samples: list[str]
    features: list[str]

    def groups(self, gaps: bool = False) -> list[Array]:
        """Each level's samples; with `gaps`, imputed values are NaN again."""
        values = np.where(self.missing, np.nan, self.values) if gaps else self.values
        return [values[self.level == index] for index in range(len(self.levels))]


def write_cohort(cohort: Cohort, path: PathLike) -> None:
    write_archive(vars(cohort), path)


def read_cohort(path: PathLike) -> Cohort:
    arrays = read_archive(path)
    return Cohort(
        **{key: value.tolist() if value.dtype.kind == "U" else value for key, value in arrays.items()}
    )
