"""The strata within which permutations shuffle the levels, and the subjects whose samples stay together."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from nexon.cohort.categories import categories, names
from nexon.cohort.cohort import Cohort
from nexon.cohort.design import Design
from nexon.cohort.study import Column, Study, read_study
from nexon.errors import InputError, NexonWarning
from nexon.messages import warn

MISSING = "(missing)"


def strata_table(design: Design, cohort: Cohort, columns: str | Sequence[str]) -> pd.DataFrame:
    """Each sample's stratum for the refitting test, in the cohort's order."""
    strata = _strata(_study(design), cohort, columns, "robustness.strata")
    return pd.DataFrame({"sample": cohort.samples, "stratum": strata})


def design_table(design: Design, cohort: Cohort, settings: Mapping[str, Any]) -> pd.DataFrame:
    """Each sample's stratum and subject, as far as `settings` name them. An unknown subject is empty."""
    study, table = _study(design), pd.DataFrame({"sample": cohort.samples})
    if settings["strata"]:
        table["stratum"] = _strata(study, cohort, settings["strata"], "changes.strata")
    if settings["subject"]:
        column = _column(study, cohort, settings["subject"], "changes.subject")
        table["subject"] = subjects = [name or "" for name in names(column)]
        if unknown := subjects.count(""):
            warn(
                f'{study.table.sheet.name}: {unknown:,} of {len(table):,} samples have no "{column.title}". '
                "The tests for change take each for a subject of its own; if some share one, fill them in."
            )
    return table


def _study(design: Design) -> Study:
    with warnings.catch_warnings():
        # The cohort's preparation gave these warnings already.
        warnings.simplefilter("ignore", NexonWarning)
        return read_study(design)


def _column(study: Study, cohort: Cohort, name: str, key: str) -> Column:
    position = {sample.text: index for index, sample in enumerate(study.expression.samples)}
    return study.column(name, [position[sample] for sample in cohort.samples], key)


def _strata(study: Study, cohort: Cohort, columns: str | Sequence[str], key: str) -> list[str]:
    """Each sample's values in `columns`, joined by " | "."""
    columns = [columns] if isinstance(columns, str) else columns
    parts = []
    for name in columns:
        values = categories(_column(study, cohort, name, key), study.design)
        parts.append([MISSING if value is None else value for value in values])
    strata = [" | ".join(row) for row in zip(*parts, strict=True)]
    if (pd.Series(cohort.level).groupby(strata).nunique() == 1).all():
        raise InputError(
            f"{study.table.sheet.name}: no stratum of {', '.join(columns)} holds samples of two levels, so "
            f"shuffling within strata would change nothing. Set coarser `{key}` for cohort "
            f'"{study.design.name}".'
        )
    return strata
