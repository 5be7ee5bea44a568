"""Examine a cohort before any analysis."""

from nexon.cohort.cautions import dependence, groups, layout, outliers, scale, ties
from nexon.cohort.cautions.case import Case, CellCheck, Check, Use
from nexon.cohort.finding import Finding
from nexon.cohort.observed import Observed

#: On the values as they were given.
FIRST: tuple[Check, ...] = (dependence.constant_sum, scale.not_logged, scale.logged_twice)
#: Each sets aside the cells that it finds.
CELLS: tuple[CellCheck, ...] = (
    ties.codes_for_missing,
    outliers.blank_samples,
    ties.tied_values,
    outliers.dominant_samples,
    outliers.extreme_values,
)
#: On what is left.
REST: tuple[Check, ...] = (
    groups.repeated_samples,
    dependence.dependent_features,
    dependence.near_duplicate_features,
    groups.batch_effects,
    scale.uneven_loading,
)
#: Of the design, with every cell in place.
LAST: tuple[Check, ...] = (layout.flat_features, layout.many_gaps, layout.covariate_unit, layout.small_levels)


def examine(data: Observed, use: Use) -> list[Finding]:
    """Every finding, roughly with the most harmful first."""
    given = Case(data, use)
    findings = [finding for check in FIRST for finding in check(given)]
    case = scale.on_log_scale(given)
    for check_cells in CELLS:
        for finding, cells in list(check_cells(case)):
            findings.append(finding)
            case = case.without(cells)
    findings += [finding for check in REST for finding in check(case)]
    return findings + data.found + [finding for check in LAST for finding in check(given)]
