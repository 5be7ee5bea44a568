"""The groups of samples within which permutations shuffle the levels."""

import warnings
from collections.abc import Sequence

import pandas as pd

from nexon.cohort.cohort import Cohort
from nexon.cohort.design import Design
from nexon.cohort.levels import Meaning, meaning
from nexon.cohort.study import read_study
from nexon.errors import InputError, NexonWarning

MISSING = "(missing)"


def strata_table(design: Design, cohort: Cohort, columns: str | Sequence[str]) -> pd.DataFrame:
    """Each sample's stratum, in the cohort's order: its values in `columns`, joined by " | "."""
    columns = [columns] if isinstance(columns, str) else columns
    with warnings.catch_warnings():
        # The cohort's preparation gave these warnings already.
        warnings.simplefilter("ignore", NexonWarning)
        study = read_study(design)
    position = {sample.text: index for index, sample in enumerate(study.expression.samples)}
    parts = []
    for name in columns:
        column = study.column(name, [position[sample] for sample in cohort.samples], "robustness.strata")
        spelling: dict[Meaning, str] = {meaning(cell): cell for cell in sorted(column.cells, reverse=True)}
        cells = zip(column.cells, column.missing(), strict=True)
        parts.append([MISSING if gap else spelling[meaning(cell)] for cell, gap in cells])
    table = pd.DataFrame(
        {"sample": cohort.samples, "stratum": [" | ".join(row) for row in zip(*parts, strict=True)]}
    )
    if (pd.Series(cohort.level).groupby(table["stratum"]).nunique() == 1).all():
        raise InputError(
            f"{study.table.sheet.name}: no stratum of {', '.join(columns)} holds samples of two levels, so "
            f"shuffling within strata would change nothing. "
            f'Set coarser `robustness.strata` for cohort "{design.name}".'
        )
    return table
