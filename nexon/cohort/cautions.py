"""Warnings of what can be fitted, but may well be a mistake."""

import re
from collections import Counter

import numpy as np

from nexon.cohort.cohort import Cohort
from nexon.cohort.study import Study
from nexon.cohort.transforms import has_fractions
from nexon.formats.cells import is_missing
from nexon.formats.header import squash
from nexon.limits import SMALL_LEVEL
from nexon.messages import listing, warn
from nexon.model.estimate import Array
from nexon.model.normalise import normalise

NEAR_DUPLICATE = 0.98

_MONTH = r"(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]?\.?"
_DATE = re.compile(
    rf"(\d\d?\.?[-/. ] ?{_MONTH}([-/. ]\d{{2,4}})?|{_MONTH}[-/. ]\d\d(\d\d)?|x\d\d?\.{_MONTH}"
    r"|\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?[/.]\d\d?[/.]\d{2,4})",
    re.IGNORECASE,
)
_DAY_NUMBER = re.compile(r"(3[6-9]|4\d)\d{3}")
_PATIENT = re.compile(r"(patient|subject|donor|participant|individual|case)(id|identifier|barcode)?")


def warn_of_dates(names: list[str], file: str) -> list[str]:
    """Warn of the names that are dates, and return them."""
    days = [name for name in names if _DAY_NUMBER.fullmatch(name)]
    # A spreadsheet may also save a date as its day number, which stands out only among words.
    stand_out = sum(name.isdecimal() for name in names) < len(names) / 2
    if dates := [name for name in names if _DATE.fullmatch(name)] + (days if stand_out else []):
        warn(
            f"{file}: the names {listing(dates)} look like gene symbols that a spreadsheet turned into dates "
            "(as SEPT2 becomes 2-Sep). They map to no gene; restore them from the original file."
        )
    return dates


def warn_of_scale(values: Array, file: str) -> None:
    """Warn of values that still need a log transform, or that stand for missing ones."""
    seen = values[~np.isnan(values)]
    if (lowest := seen.min()) in (-99, -999, -9999) and seen[seen > lowest].min() > lowest / 2:
        warn(
            f"{file} has the value {lowest:g}, far below all others. If it means missing, "
            f"set `expression_format: {{missing: [{lowest:g}]}}`."
        )
    whole = not has_fractions(seen)
    if lowest >= 0 and (whole or (seen.max() > 1000 and seen.mean() > 1.2 * np.median(seen))):
        warn(
            f"The values in {file} look like raw counts or intensities (from {lowest:g} to "
            f"{seen.max():g}), and the model expects roughly normal ones. "
            "Set `prepare: {log: true}` or `prepare: {normalise: rank}`."
        )


def warn_of_small_levels(cohort: Cohort) -> None:
    for name, size in zip(cohort.levels, np.bincount(cohort.level), strict=True):
        if size < SMALL_LEVEL:
            warn(
                f'Level "{name}" is small, with {size} samples: its network will be sparse and uncertain. '
                "Consider merging it with a neighbour."
            )


def warn_of_near_duplicates(cohort: Cohort) -> None:
    scores = normalise(cohort.values)
    correlation = np.abs(np.triu(scores.T @ scores, 1)) / (len(scores) - 1)
    if len(pairs := np.argwhere(correlation > NEAR_DUPLICATE)):
        shown = ", ".join(f'"{cohort.features[i]}" and "{cohort.features[j]}"' for i, j in pairs[:5])
        warn(
            f"Near-duplicate features, correlated above {NEAR_DUPLICATE}: {shown}"
            + (f", and {len(pairs) - 5:,} more pairs" if len(pairs) > 5 else "")
            + ". Each hides the other's edges; keep one of each pair."
        )


def warn_of_repeated_patients(study: Study, samples: list[int]) -> None:
    names = [study.expression.samples[sample] for sample in samples]
    patients = [name.barcode[0] for name in names if name.barcode]
    columns = [index for index, title in enumerate(study.table.header) if _PATIENT.fullmatch(squash(title))]
    for column in columns:
        cells = [study.table.cells[study.rows[sample][0], column] for sample in samples]
        # A column called "case" may as well hold yes and no.
        if not patients and len(set(cells)) > max(2, len(cells) / 20):
            patients = [cell for cell in cells if not is_missing(cell)]
    if repeated := sorted(patient for patient, count in Counter(patients).items() if count > 1):
        warn(
            f"The same patient appears twice or more among the samples used: {listing(repeated)}. "
            "The model takes samples to be independent."
        )
