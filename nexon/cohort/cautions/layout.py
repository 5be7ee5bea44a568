"""The levels, their values and their gaps."""

from collections.abc import Iterator

import numpy as np

from nexon.cohort.cautions.case import Case
from nexon.cohort.finding import Finding
from nexon.cohort.levels import covariate_values, rescaled
from nexon.cohort.transforms import is_constant
from nexon.limits import SMALL_LEVEL
from nexon.messages import named, numbers

MANY_GAPS = 0.15  #: of the values that the fit takes from a level


def small_levels(case: Case) -> Iterator[Finding]:
    sizes = zip(case.data.levels, case.data.sizes, strict=True)
    if not (small := [(name, size) for name, size in sizes if size < SMALL_LEVEL]):
        return
    if len(small) == 1:
        seen = f'Level "{small[0][0]}" is small, with only {small[0][1]} samples.'
    else:
        listed = ", ".join(f'"{name}" has only {size} samples' for name, size in small)
        seen = f"{len(small)} levels are small: {listed}."
    yield Finding(
        "small_level",
        seen,
        case.effect(
            "Few edges can be found in a small level, so a missing edge there is no sign of change.",
            "Only a very large change can be found with so few.",
        ),
        "Consider merging neighbouring levels"
        + case.remedy(", as in `levels: {low: [A, B], high: [C]}`.", "."),
    )


def covariate_unit(case: Case) -> Iterator[Finding]:
    """The paper's priors of β and ζ are fixed, and suit levels near zero that are one unit apart."""
    values = case.data.covariate
    step = np.ptp(values) / (len(values) - 1)
    if case.use.method != "vbecm" or (0.8 <= step <= 1.25 and values[0] <= 2 and values[-1] >= 0):
        return
    better = numbers(rescaled(values), 4)
    by_name = np.array_equal(values, covariate_values(case.data.levels))
    setting = (
        f"`covariate_values: rescaled`, which gives {better}"
        if by_name
        else f"`covariate_values: [{better}]`"
    )
    yield Finding(
        "covariate_unit",
        f"The covariate's values are {numbers(values)}, and the paper's model is made for values such as "
        f"{numbers(np.arange(1, len(values) + 1))}.",
        "Its edges and its order of β depend on the unit: the same doses in mg and in µg give different "
        "networks.",
        case.remedy(
            f"To keep their spacing, set {setting}; or set "
            "`model: {method: gibbs}`, which does not depend on the unit.",
            f"Give the levels as {better}, which keeps their spacing; or use "
            'method="gibbs", which does not depend on the unit.',
        ),
    )


def flat_features(case: Case) -> Iterator[Finding]:
    """The workflow and the fit leave these out or refuse them, so only a call of the tests meets any."""
    flat = np.any([is_constant(case.data.values[rows]) for rows in case.in_levels()], axis=0)
    if names := case.features(flat):
        yield Finding(
            "flat_features",
            f"In at least one level, the values of {named('feature', names, 3)} are missing or all equal.",
            "Such a level says nothing of a feature's correlations, so a change there cannot be found.",
            "To be rid of this warning, drop these columns from X.",
            features=names,
        )


def many_gaps(case: Case) -> Iterator[Finding]:
    data = case.data
    # The sampler draws the gaps; and whoever fills them with the minimum knows that they are low values.
    drawn = (case.use.method, data.impute) == ("gibbs", "median")
    if drawn or data.impute in (None, "minimum") or not case.use.method:
        return
    shares = [np.isnan(data.values[rows][:, data.fitted]).mean() for rows in case.in_levels()]
    if max(shares) > MANY_GAPS:
        yield Finding(
            "many_gaps",
            f'In level "{data.levels[np.argmax(shares)]}", {max(shares):.0%} of the fitted values are '
            f"missing and filled in ({data.impute}).",
            "That weakens edges most where gaps are most common, and can link features that are missing "
            "together.",
            "Lower `prepare.max_missing`, or set `model: {method: gibbs}` and leave `prepare.impute` out, so "
            "that the fit allows for the gaps. If they lie below "
            "a detection limit, set `prepare: {impute: minimum}`.",
        )
