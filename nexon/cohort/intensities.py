"""From intensities to comparable values: logarithms, a common level, and one value for each specimen."""

from collections import defaultdict

import numpy as np

from nexon.cohort.categories import names
from nexon.cohort.transforms import loadings
from nexon.cohort.work import Work
from nexon.errors import InputError

FEWEST_TO_CENTRE = 10  #: features; the median of fewer is more biology than loading


def take_logs(work: Work) -> None:
    given, linear = work.settings.log, bool(work.origin and work.origin.linear)
    if not (linear if given is None else given):
        if work.origin:
            why = "as the config says" if given is False else "since they are on a log scale already"
            work.journal.state("log", f"No logarithm is taken of the values, {why}.", "prepare.log")
        return
    values, expression = work.values, work.study.expression
    lowest = np.nanmin(values)
    pseudocount = float(lowest == 0) if work.settings.pseudocount is None else work.settings.pseudocount
    if lowest + pseudocount <= 0:
        row, column = np.argwhere(values == lowest)[0]
        raise InputError(
            f'{expression.name}: "{expression.features[work.features.kept[column]]}" of sample '
            f'"{work.sample_names[row]}" is {lowest:g}, which has no logarithm. If the values are logarithms '
            "already, set `prepare: {log: false}`; if it means missing, list it under "
            "`expression_format.missing`; otherwise raise `prepare.pseudocount`."
        )
    work.values, work.pseudocount = np.log2(values + pseudocount), pseudocount
    added = f", after adding {pseudocount:g}" if pseudocount else ""
    what = "The values are raw intensities, so their" if given is None else "The values'"
    work.journal.state("log", f"{what} logarithm (base 2) is taken{added}.", "prepare.log")


def centre_samples(work: Work) -> None:
    wanted, origin = work.settings.centre_samples, work.origin
    why_not = "as the config says"
    if wanted is None and origin:
        reasons = {
            "since the platform has done so": origin.levelled,
            "since the values are not logarithms": origin.linear and work.pseudocount is None,
            "since the features are too few": len(work.features.kept) < FEWEST_TO_CENTRE,
        }
        why_not = next((reason for reason, holds in reasons.items() if holds), "")
        wanted = not why_not
    if wanted:
        values = work.values
        shifts = loadings(values)
        work.values, work.centred = values - shifts[:, None], True
        choice = (
            "Samples are put on a common level: each is shifted by its median difference from the features' "
            f"medians, here by {-shifts.max():+.2f} to {-shifts.min():+.2f}."
        )
    else:
        choice = f"Samples are not shifted to a common level, {why_not}."
    if wanted or origin:
        work.journal.state("centring", choice, "prepare.centre_samples")


def average_repeats(work: Work, name: str) -> None:
    """Put the mean of a specimen's samples in one level in place of the first of them."""
    column = work.study.column(name, work.samples.kept, "prepare.average_by")
    rows = defaultdict(list)
    for row, (label, level) in enumerate(zip(names(column), work.level, strict=True)):
        rows[label or row, level].append(row)
    values, samples = work.values, work.sample_names
    reasons = [""] * len(samples)
    for first, *others in rows.values():
        if others:
            repeats = values[[first, *others]]
            count = (~np.isnan(repeats)).sum(axis=0)
            values[first] = np.nansum(repeats, axis=0) / np.where(count, count, np.nan)
        for row in others:
            reasons[row] = f"averaged into the first sample of its {column.title}"
    work.values, work.averaged = values, column.title
    work.samples.drop(reasons)
    choice = (
        f'Samples with the same "{column.title}" are averaged within each level, which leaves '
        f"{len(rows):,} of {len(samples):,}."
    )
    work.journal.state("averaging", choice, "prepare.average_by")
