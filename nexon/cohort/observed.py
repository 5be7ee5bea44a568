"""A cohort's values before they are imputed and normalised, for the checks and the pictures of quality."""

import json
import re
from dataclasses import asdict, dataclass, field

import numpy as np
from numpy.typing import NDArray

from nexon.archive import read_archive, write_archive
from nexon.cohort.finding import Finding
from nexon.files import PathLike
from nexon.formats.header import squash
from nexon.model.estimate import Array

#: The title under which the patients of TCGA barcodes stand among the columns.
BARCODE = "TCGA patient"

# A title that only begins with "lab" is a laboratory's result, as in TCGA's lab_procedure_her2.
BATCH_TITLE = re.compile(
    r"batch|plate(?!let)|plex\b|(?<![a-z])(set_?id|run|instrument)(?![a-z])|(?<![a-z])lab(oratory)?$", re.I
)


@dataclass(frozen=True, eq=False)
class Observed:
    """The samples that are used by the features that are usable. NaN is a missing value."""

    raw: Array  #: (N, P) as in the file
    values: Array  #: (N, P) after any log, centring of samples and adjustment for confounders
    level: NDArray[np.int64]
    levels: list[str]
    covariate: Array
    samples: list[str]
    features: list[str]
    fitted: NDArray[np.bool_]  #: (P,) which features the fit takes
    #: by title, the columns of the sample table in which values recur; "" is a missing value
    columns: dict[str, list[str]] = field(default_factory=dict)
    confounders: list[str] = field(default_factory=list)  #: their titles
    averaged: str | None = None  #: the column by which samples are then averaged within level
    pseudocount: float | None = None  #: None unless `values` are logarithms of `raw`
    centred: bool = False  #: whether the samples were put on a common level
    normalise: str = "zscore"
    impute: str | None = None
    found: list[Finding] = field(default_factory=list)  #: while the samples were chosen and adjusted

    @property
    def sizes(self) -> list[int]:
        """Each level's samples, once they are averaged."""
        labels = self.columns.get(self.averaged or "", [""] * len(self.samples))
        units = {
            (level, label or row) for row, (level, label) in enumerate(zip(self.level, labels, strict=True))
        }
        return np.bincount([level for level, _ in units]).tolist()

    def title(self, name: str | None) -> str | None:
        """The column that a setting names, if values recur in it."""
        alike = (title for title in self.columns if name and squash(title) == squash(name))
        return name if name in self.columns else next(alike, None)


def write_observed(observed: Observed, path: PathLike) -> None:
    arrays = {key: value for key, value in vars(observed).items() if isinstance(value, np.ndarray)}
    rest = {key: value for key, value in vars(observed).items() if key not in arrays}
    write_archive(arrays | {"rest": json.dumps(rest, default=asdict).encode()}, path)


def read_observed(path: PathLike) -> Observed:
    arrays = read_archive(path)
    rest = json.loads(arrays.pop("rest").item())
    return Observed(**arrays, **rest | {"found": [Finding(**finding) for finding in rest["found"]]})
