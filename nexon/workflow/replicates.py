"""From the files and params of a robustness job to the values that it works on."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nexon.analysis.robustness.permutations import Shuffler
from nexon.analysis.robustness.replicates import cheapen
from nexon.cohort.cohort import read_cohort
from nexon.files import PathLike
from nexon.model.settings import Settings
from nexon.workflow.fitting import read_groups


def replicate_settings(sections: Mapping[str, Any], procedure: str) -> Settings:
    settings = Settings.from_config(sections)
    return cheapen(settings) if procedure == "quick" else settings


def read_shuffler(cohort: PathLike, strata: Sequence[PathLike], how: str, settings: Settings) -> Shuffler:
    """`strata` holds the path of strata.tsv, or nothing."""
    stratum = None
    if strata:
        from nexon.tables import read_table  # pandas is slow to import, and most batches do without

        by_level = np.argsort(read_cohort(cohort).level, kind="stable")
        stratum = read_table(strata[0], text=["stratum"])["stratum"].to_numpy(str)[by_level]
    return Shuffler(read_groups(cohort, gaps=settings.samples_gaps), how, stratum)
