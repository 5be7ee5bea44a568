"""Which features the tests for change see, and which of those the fit takes."""

import warnings

import numpy as np

from nexon.cohort.cautions.losses import LARGE_IN_FEATURES, Loss, features_lost
from nexon.cohort.cohort import MAX_TESTED
from nexon.cohort.ledger import Ledger
from nexon.cohort.selection import check_level_sizes
from nexon.cohort.transforms import is_constant, variance_within
from nexon.cohort.work import Work
from nexon.errors import InputError, Note
from nexon.limits import MAX_FEATURES, MIN_LEVEL_SIZE, check_size
from nexon.messages import warn

FIT_FEATURES = 300  #: of a whole proteome, the fit takes this many unless told otherwise
EXPORT_MISSING = 0.5  #: the default `max_missing_tested` for a tool's export
#: A search engine lists all that it saw in any one sample, so it is usual to lose most of its rows.
_LARGE_IN_EXPORT = 0.9

_ANNOTATION = "only whole numbers, so taken for an annotation"
#: Plain matrices but for their header, which configs of release 1.0.0 fit whole.
_FITTED_WHOLE = ("LinkedOmics", "GEO")


def drop_unusable(work: Work) -> None:
    design, expression = work.study.design, work.study.expression
    listed = Ledger(len(expression.features))
    listed.exclude(
        expression.features, design.exclude_features, "exclude_features", design.where, expression.name
    )
    work.drop_features(listed.reasons)
    work.drop_features([_ANNOTATION if expression.suspect[feature] else "" for feature in work.features.kept])
    offered = work.features.kept
    # Features first, so that a sample is not lost for lacking those that most others lack too.
    _drop_gappy_features(work)
    _drop_gappy_samples(work)
    _drop_gappy_features(work)
    drop_constant(work)
    _record_losses(work, offered)
    _check_size(work)


def drop_constant(work: Work) -> None:
    work.drop_features(work.by_level([is_constant(group) for group in work.groups()], "constant"))


def _tested_missing(work: Work) -> float:
    given = work.settings.max_missing_tested
    return max(work.settings.max_missing, (EXPORT_MISSING if work.origin else 0) if given is None else given)


def _drop_gappy_features(work: Work) -> None:
    gaps = [np.isnan(group) for group in work.groups()]
    shares, strict, lenient = (
        [each.mean(axis=0) for each in gaps],
        work.settings.max_missing,
        _tested_missing(work),
    )

    def over(limit: float) -> list[str]:
        return work.by_level([share > limit for share in shares], f"over {100 * limit:g}% missing")

    scarce = [((~each).sum(axis=0) < MIN_LEVEL_SIZE) & (each.mean(axis=0) > strict) for each in gaps]
    reasons = zip(over(lenient), work.by_level(scarce, f"under {MIN_LEVEL_SIZE} values"), strict=True)
    unusable = [many or few for many, few in reasons]
    work.drop_from_fit([worse or reason for worse, reason in zip(unusable, over(strict), strict=True)])
    work.features.drop(unusable)


def _drop_gappy_samples(work: Work) -> None:
    limit = work.settings.max_sample_missing
    gappy = np.isnan(work.values)[:, work.fitted].mean(axis=1) > limit
    names = [name for name, lost in zip(work.sample_names, gappy, strict=True) if lost]
    cause = f"they lack over {100 * limit:g}% of the features"
    work.journal.losses.append(Loss(names, cause, "A higher `prepare.max_sample_missing` keeps them."))
    work.samples.drop(f"over {100 * limit:g}% of the features missing" if lost else "" for lost in gappy)
    check_level_sizes(work.study, work.selection)


def _record_losses(work: Work, offered: list[int]) -> None:
    lost = [feature for feature in offered if work.features.reasons[feature]]
    names = [work.study.expression.features[feature] for feature in lost]
    reasons = [work.features.reasons[feature] for feature in lost]
    large = _LARGE_IN_EXPORT if work.origin else LARGE_IN_FEATURES
    work.journal.findings += features_lost(names, reasons, len(offered), large)
    strict, lenient = work.settings.max_missing, _tested_missing(work)
    if lost:
        work.journal.state(
            "gaps",
            f"Features that are constant in a level, or that over {100 * lenient:g}% of a level's samples "
            f"lack, are left out: {len(lost):,} of {len(offered):,}.",
            "prepare.max_missing" + "_tested" * (lenient > strict),
        )
    if tested_only := len(work.features.kept) - len(work.fit.kept):
        work.journal.state(
            "gaps",
            f"Features that over {100 * strict:g}% of a level's samples lack are tested for change on the "
            f"samples that have them, but not fitted: {tested_only:,}.",
            "prepare.max_missing",
        )


def _check_size(work: Work) -> None:
    name, count = work.study.expression.name, len(work.features.kept)
    if count > MAX_TESTED and not work.settings.top_variable:
        raise InputError(
            f"{name} has {count:,} usable features, and the limit is {MAX_TESTED:,}. Check that samples "
            "and features are not swapped, and that these are proteins and not peptides. With "
            f"`prepare.top_variable`, the tests for change take the {MAX_TESTED:,} most variable."
        )
    check_size(len(work.samples.kept), _fit_size(work), len(work.selection.names), name)


def _fit_size(work: Work) -> int:
    count = len(work.fit.kept)
    if work.settings.top_variable:
        return min(count, work.settings.top_variable, MAX_FEATURES)
    is_export = work.origin and not any(name in work.origin.tool for name in _FITTED_WHOLE)
    return min(count, FIT_FEATURES) if is_export or count > MAX_FEATURES else count


def keep_most_variable(work: Work) -> None:
    count, candidates, asked = _fit_size(work), len(work.fit.kept), work.settings.top_variable
    if count == candidates and len(work.features.kept) <= MAX_TESTED:
        return
    variance = variance_within(work.values, work.level)

    def beyond(most: int) -> list[str]:
        # The fit's candidates come first, so that the tests keep whatever it takes.
        ranks = np.argsort(np.lexsort((-variance, ~work.fitted)))
        return [f"not among the {most} most variable" if rank >= most else "" for rank in ranks]

    untested = beyond(MAX_TESTED)
    work.drop_from_fit(beyond(count))
    work.features.drop(untested)
    tested = len(work.features.kept)
    if any(untested):
        warn(
            f"The tests for change take only the {MAX_TESTED:,} most variable features, which is their limit."
        )
    choice = (
        f"For the fit, the {count:,} features that vary most within levels are taken; the tests for change "
        f"see {tested:,}."
    )
    if count != asked:
        advice = (
            f"`prepare.top_variable` sets the fit's number, up to {MAX_FEATURES:,}; more take much longer."
        )
        warnings.warn(f"{choice} {advice}", Note, stacklevel=2)
    work.journal.state("features", choice, "prepare.top_variable")
