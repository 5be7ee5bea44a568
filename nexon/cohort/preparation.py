"""From a cohort's files to the numbers that are analysed, with a record of all that was done to them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexon.cohort import confounders, filtering, intensities, record
from nexon.cohort.cautions.losses import large_losses
from nexon.cohort.cohort import Cohort
from nexon.cohort.design import Design
from nexon.cohort.ledger import Journal
from nexon.cohort.levels import covariate_values, rescaled
from nexon.cohort.observed import Observed
from nexon.cohort.selection import check_level_sizes, select_samples
from nexon.cohort.study import read_study
from nexon.cohort.transforms import NEIGHBOURS, impute
from nexon.cohort.work import Work
from nexon.limits import MAX_LEVELS, check_size
from nexon.messages import numbers
from nexon.model.estimate import Array
from nexon.model.normalise import normalise

_FILLINGS = {
    "median": "the level's median",
    "minimum": "the level's minimum",
    "knn": f"the mean of the level's {NEIGHBOURS} most similar samples",
}
_SCALINGS = {"zscore": "z-scored", "centre": "centred", "rank": "replaced by the normal scores of its ranks"}


@dataclass(frozen=True, eq=False)
class Prepared:
    cohort: Cohort  #: for the fit
    measured: Cohort  #: for the tests for change: every usable feature, with 0 in its gaps
    observed: Observed  #: for the checks
    samples: pd.DataFrame  #: sample, level, used, reason
    features: pd.DataFrame  #: feature, genes, used, reason, imputed, tested
    imputed: pd.DataFrame  #: sample, level, feature, value
    choices: pd.DataFrame  #: step, choice, key


def prepare(design: Design) -> Prepared:
    work = _select(design)
    intensities.take_logs(work)
    intensities.centre_samples(work)
    if work.settings.confounders:
        confounders.adjust(work)
    # The checks look at each repeat, since a fault in one would be blurred in their mean.
    repeats, unaveraged = work.samples.kept, work.table
    if work.settings.average_by:
        unaveraged = unaveraged.copy()
        intensities.average_repeats(work, work.settings.average_by)
        check_level_sizes(work.study, work.selection)
        filtering.drop_constant(work)
    filtering.keep_most_variable(work)
    covariate = _covariate(work)
    cohort, filled = _for_fit(work, covariate)
    return Prepared(
        cohort=cohort,
        measured=_for_tests(work, covariate),
        observed=record.observed(work, repeats, unaveraged, covariate),
        samples=record.samples_table(work),
        features=record.features_table(work, cohort),
        imputed=record.imputed_table(cohort, filled),
        choices=pd.DataFrame(list(dict.fromkeys(work.journal.choices)), columns=["step", "choice", "key"]),
    )


def _select(design: Design) -> Work:
    """Read the files, and leave out the samples and features that cannot be used."""
    study, journal = read_study(design), Journal()
    if design.level_count > MAX_LEVELS:
        samples, features = study.expression.values.shape
        check_size(samples, features, design.level_count, design.where)
    for note in study.expression.origin.notes if study.expression.origin else ():
        journal.state("reading", note)
    selection = select_samples(study, journal)
    check_level_sizes(study, selection)
    work = Work(study, selection, journal)
    filtering.drop_unusable(work)
    named = {sample for finding in journal.findings for sample in finding.samples}
    offered = len(work.samples.kept) + len(named.union(*(loss.samples for loss in journal.losses)))
    journal.findings += large_losses(journal.losses, offered)
    return work


def _covariate(work: Work) -> Array:
    design = work.study.design
    values = np.array(design.covariate_values or covariate_values(work.selection.names), dtype=float)
    values = rescaled(values) if design.rescale_covariate else values
    work.journal.state(
        "covariate", f"The levels stand for the values {numbers(values, 4)}.", "covariate_values"
    )
    return values


def _cohort(work: Work, values: Array, missing: np.ndarray, features: list[int], covariate: Array) -> Cohort:
    names = [work.study.expression.features[feature] for feature in features]
    return Cohort(values, missing, work.level, work.selection.names, covariate, work.sample_names, names)


def _for_fit(work: Work, covariate: Array) -> tuple[Cohort, Array]:
    """Imputed and normalised within each level; and as it was between the two."""
    settings, level = work.settings, work.level
    given = work.table[np.ix_(work.samples.kept, work.fit.kept)]
    missing, filled, values = np.isnan(given), np.empty(given.shape), np.empty(given.shape)
    for index in range(len(work.selection.names)):
        filled[level == index] = impute(given[level == index], settings.impute)
        values[level == index] = normalise(filled[level == index], settings.normalise)
    if missing.any():
        drawn = " (the sampler draws them instead)" if settings.impute == "median" else ""
        work.journal.state(
            "imputation",
            f"For the fit, {missing.sum():,} of {missing.size:,} values are missing, and are filled with "
            f"{_FILLINGS[settings.impute]}{drawn}.",
            "prepare.impute",
        )
    choice = f"For the fit, each feature is {_SCALINGS[settings.normalise]} within each level."
    work.journal.state("scaling", choice, "prepare.normalise")
    return _cohort(work, values, missing, work.fit.kept, covariate), filled


def _for_tests(work: Work, covariate: Array) -> Cohort:
    """Normalised before the gaps are filled, so that no value that is present depends on one that is not."""
    values, level = work.values, work.level
    missing = np.isnan(values)
    for index in range(len(work.selection.names)):
        values[level == index] = normalise(values[level == index], work.settings.normalise)
    return _cohort(work, np.nan_to_num(values, copy=False), missing, work.features.kept, covariate)
