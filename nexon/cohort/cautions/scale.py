"""Values on the wrong scale."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nexon.cohort.cautions.case import Case
from nexon.cohort.finding import Finding
from nexon.cohort.transforms import has_fractions, quantiles
from nexon.model.estimate import Array

#: Of (high + low − 2·median) / (high − low), by deciles. Log-normal values with a CV of 40% have this much.
SKEWED = 0.25
#: The mean correlation between features above which they share more than biology explains.
COMMON = 0.4


def _skew(raw: Array) -> float:
    """That of the typical feature, less what chance gives. Zeros, which may be gaps, do not count."""
    positive = np.where(raw > 0, raw, np.nan)
    low, middle, high = quantiles(positive, 0.1, 0.5, 0.9)
    if not (varies := high > low).any():
        return 0.0
    skew = (high + low - 2 * middle)[varies] / (high - low)[varies]
    return float(np.median(skew) - 3 / np.sqrt(np.count_nonzero(raw > 0)))


def _looks_raw(case: Case) -> bool:
    raw = case.data.raw
    if case.data.pseudocount is not None or (seen := raw[~np.isnan(raw)]).min() < 0:
        return False
    middle, high = np.quantile(seen, [0.5, 0.9])
    return bool(not has_fractions(seen) or high > max(1000, 1.5 * middle) or _skew(raw) > SKEWED)


def not_logged(case: Case) -> Iterator[Finding]:
    if case.use.method and case.data.normalise != "rank" and _looks_raw(case):
        raw = case.data.raw
        yield Finding(
            "not_logged",
            f"The values look like raw counts or intensities: they run from {np.nanmin(raw):g} to "
            f"{np.nanmax(raw):g}, and no logarithm was taken.",
            "The fit expects roughly normal values; on this scale the few highest samples decide each "
            "correlation.",
            case.remedy(
                "Set `prepare: {log: true}` or `prepare: {normalise: rank}`.",
                'Pass np.log2(X), or normalise="rank".',
            ),
        )


def on_log_scale(case: Case) -> Case:
    """Raw intensities as they should have been given, since their long tails would pass for outliers."""
    if not _looks_raw(case):
        return case
    pseudocount = float(np.nanmin(case.data.raw) == 0)
    # A pseudocount of 1 would flatten values that are themselves small.
    pseudocount *= min(1.0, float(np.min(case.data.raw, initial=1, where=case.data.raw > 0)))
    values = np.log2(case.data.raw + pseudocount)
    return Case(replace(case.data, values=values, pseudocount=pseudocount), case.use)


def logged_twice(case: Case) -> Iterator[Finding]:
    raw = case.data.raw
    if case.data.pseudocount is None or not has_fractions(raw).all():
        return
    low, high = np.nanmin(raw), np.nanmax(raw)
    if low > 5 and high < 45 and _skew(raw) < 0.05:
        yield Finding(
            "logged_twice",
            f"The values look like logarithms already (from {low:.3g} to {high:.3g}, and symmetric), and "
            "their logarithm was taken.",
            "That skews them, and makes the least abundant features seem the most variable.",
            "If they are, set `prepare: {log: false}`.",
        )


def uneven_loading(case: Case) -> Iterator[Finding]:
    standard = case.standard
    count = np.count_nonzero(standard.any(axis=0))
    if count < 10 or case.data.centred:
        return
    own = (standard**2).sum()
    correlation = ((standard.sum(axis=1) ** 2).sum() - own) / (own * (count - 1))
    if correlation > COMMON + 1 / len(standard) ** 0.5:
        yield Finding(
            "uneven_loading",
            f"All features rise and fall together from sample to sample (mean correlation "
            f"{correlation:.2f}), as when samples were loaded in different amounts.",
            "That links unrelated features, and a level with more even loading passes for a changed network.",
            case.remedy(
                "Unless it is biology, set `prepare: {centre_samples: true}`.",
                "Unless it is biology, subtract each sample's median from its logged values.",
            ),
        )
