"""From a cohort's files to the numbers that are fitted, with a record of all that was dropped or imputed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexon.cohort import cautions
from nexon.cohort.cohort import MAX_TESTED, Cohort
from nexon.cohort.design import Design
from nexon.cohort.gene_mapping import map_genes
from nexon.cohort.levels import covariate_values, meaning
from nexon.cohort.selection import Ledger, Selection, check_level_sizes, select_samples
from nexon.cohort.study import Column, Study, read_study
from nexon.cohort.transforms import (
    has_fractions,
    impute,
    indicators,
    is_constant,
    regress_out,
    spread,
    variance_within,
)
from nexon.errors import InputError
from nexon.limits import MAX_FEATURES, MAX_LEVELS, MIN_FEATURES, MIN_LEVEL_SIZE, check_size
from nexon.messages import warn
from nexon.model.estimate import Array
from nexon.model.normalise import normalise

FIT_FEATURES = 300  #: of a whole proteome, the fit takes this many unless told otherwise

_ANNOTATION = "only whole numbers, so taken for an annotation"
_GROUPING_TITLE = re.compile(r"batch|plate|set_?id|site|cent(er|re)|run\b|plex|cluster|type", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Prepared:
    cohort: Cohort  #: for the fit
    measured: Cohort  #: for the tests for change: every usable feature, with 0 in its gaps
    samples: pd.DataFrame  #: sample, level, used, reason
    features: pd.DataFrame  #: feature, genes, used, reason, imputed, tested
    imputed: pd.DataFrame  #: sample, level, feature, value


class _Work:
    """The expression values while samples and features are being left out."""

    def __init__(self, study: Study, selection: Selection) -> None:
        self.study, self.selection = study, selection
        self.samples, self.features = selection.ledger, Ledger(len(study.expression.features))
        self._values = study.expression.values.copy()

    @property
    def values(self) -> Array:
        return self._values[np.ix_(self.samples.kept, self.features.kept)]

    @values.setter
    def values(self, values: Array) -> None:
        self._values[np.ix_(self.samples.kept, self.features.kept)] = values

    @property
    def level(self) -> np.ndarray:
        return self.selection.level[self.samples.kept]

    def drop_features(self, reasons: list[str]) -> None:
        self.features.drop(reasons)
        if len(self.features.kept) < MIN_FEATURES:
            left_out = f" Left out: {summary}." if (summary := self.features.summary(3)) else ""
            raise InputError(
                f"{self.study.expression.name} has {len(self.features.kept)} usable features, and a "
                f"network needs {MIN_FEATURES}.{left_out} Check that this is the table of measurements, "
                "or raise `prepare.max_missing`."
            )

    def drop_by_level(self, faulty: list[np.ndarray], reason: str) -> None:
        """Drop the features that are faulty in any level, naming the first."""
        names, table = self.selection.names, np.array(faulty)
        self.drop_features(
            [
                f"{reason} in level {names[by_level.argmax()]}" if by_level.any() else ""
                for by_level in table.T
            ]
        )

    def groups(self) -> list[Array]:
        values, level = self.values, self.level
        return [values[level == index] for index in range(len(self.selection.names))]


def prepare(design: Design) -> Prepared:
    study = read_study(design)
    name, settings = study.expression.name, design.prepare
    samples, features = study.expression.values.shape
    if design.level_count > MAX_LEVELS:
        check_size(samples, features, design.level_count, design.where)
    selection = select_samples(study)
    check_level_sizes(study, selection)
    work = _Work(study, selection)
    work.drop_features([_ANNOTATION if suspect else "" for suspect in study.expression.suspect])
    _drop_incomplete(work)
    work.drop_by_level([is_constant(group) for group in work.groups()], "constant")
    samples, features = work.values.shape
    if features > MAX_TESTED and not settings.top_variable:
        raise InputError(
            f"{name} has {features:,} usable features, and the limit is {MAX_TESTED:,}. Check that samples "
            "and features are not swapped, and that these are proteins and not peptides. With "
            f"`prepare.top_variable`, the tests for change take the {MAX_TESTED:,} most variable."
        )
    check_size(
        samples, min(features, settings.top_variable or features, MAX_FEATURES), len(selection.names), name
    )
    if settings.log:
        _take_logs(work)
    elif settings.normalise != "rank":
        cautions.warn_of_scale(work.values, name)
    if settings.confounders:
        _adjust(work)
    if len(work.features.kept) > MAX_TESTED:
        warn(f"The tests for change take the {MAX_TESTED:,} most variable features, which is their limit.")
        _keep_most_variable(work, MAX_TESTED, settings.top_variable)
    measured = _measured(work)
    count = min(settings.top_variable or MAX_TESTED, len(measured.features))
    if count > MAX_FEATURES:
        count = MAX_FEATURES if settings.top_variable else FIT_FEATURES
        warn(
            f"The tests for change see all {len(measured.features):,} usable features, and the fit takes the "
            f"{count:,} most variable. `prepare.top_variable` sets that number, up to {MAX_FEATURES:,}."
        )
    _keep_most_variable(work, count)
    return _finish(work, measured)


def _keep_most_variable(work: _Work, count: int, named: int | None = None) -> None:
    order = np.argsort(-variance_within(work.values, work.level), kind="stable")
    reason = f"not among the {named or count} most variable"
    work.drop_features([reason if rank >= count else "" for rank in np.argsort(order)])


def _cohort(work: _Work, values: Array) -> Cohort:
    expression, names = work.study.expression, work.selection.names
    return Cohort(
        values=values,
        missing=np.isnan(work.values),
        level=work.level,
        levels=names,
        covariate=np.array(work.study.design.covariate_values or covariate_values(names), dtype=float),
        samples=[expression.samples[sample].text for sample in work.samples.kept],
        features=[expression.features[feature] for feature in work.features.kept],
    )


def _measured(work: _Work) -> Cohort:
    """Normalised before the gaps are filled, so that no value that is present depends on one that is not."""
    values, level = work.values, work.level
    for index, group in enumerate(work.groups()):
        values[level == index] = normalise(group, work.study.design.prepare.normalise)
    return _cohort(work, np.nan_to_num(values, copy=False))


def _drop_incomplete(work: _Work) -> None:
    settings = work.study.design.prepare

    def drop_features() -> None:
        gaps = [np.isnan(group).mean(axis=0) for group in work.groups()]
        work.drop_by_level(
            [share > settings.max_missing for share in gaps], f"over {100 * settings.max_missing:g}% missing"
        )

    # Features first, so that a sample is not lost for lacking those that most others lack too.
    drop_features()
    reason = f"over {100 * settings.max_sample_missing:g}% of the features missing"
    work.samples.drop(
        reason if share > settings.max_sample_missing else "" for share in np.isnan(work.values).mean(axis=1)
    )
    check_level_sizes(work.study, work.selection)
    drop_features()


def _take_logs(work: _Work) -> None:
    values, expression, given = work.values, work.study.expression, work.study.design.prepare.pseudocount
    lowest = np.nanmin(values)
    pseudocount = float(lowest == 0) if given is None else given
    if lowest + pseudocount <= 0:
        row, column = np.argwhere(values == lowest)[0]
        raise InputError(
            f'{expression.name}: "{expression.features[work.features.kept[column]]}" of sample '
            f'"{expression.samples[work.samples.kept[row]].text}" is {lowest:g}, which has no '
            "logarithm. If the values are logarithms already, remove `prepare.log`; otherwise "
            "raise `prepare.pseudocount`."
        )
    work.values = np.log2(values + pseudocount)


def _is_category(column: Column) -> bool:
    """Words are categories, and so are a few whole numbers: batch 3 is not three times batch 1."""
    numbers = column.numbers()
    if numbers.text.mean() >= 0.5:
        return True
    few = len(set(column.cells)) <= 10
    return not has_fractions(numbers.values) and (few or bool(_GROUPING_TITLE.search(column.title)))


def _encode(column: Column, kind: str) -> Array:
    """A confounder as a standardised number, or as one indicator for each of its categories."""
    if kind == "category" or (kind == "auto" and _is_category(column)):
        return indicators(pd.factorize(pd.Series([meaning(cell) for cell in column.cells]))[0])
    values = column.numbers().values
    if np.isnan(values).any():
        first = int(np.isnan(values).argmax())
        raise InputError(
            f'{column.places[first]}: "{column.cells[first]}" is not a finite number. Correct it, list it '
            f"under {column.sheet.format.setting('missing')}, or set `prepare.confounders` to "
            f"{{{column.title}: category}}."
        )
    return normalise(values[:, None])


def _adjust(work: _Work) -> None:
    study, given = work.study, work.study.design.prepare.confounders
    kinds = given if isinstance(given, Mapping) else dict.fromkeys(given, "auto")
    blocks = [
        _encode(study.column(name, work.samples.kept, "prepare.confounders"), kinds[name])
        for name in sorted(kinds)
    ]
    confounders = np.column_stack(blocks)
    terms = np.linalg.matrix_rank(np.column_stack([confounders, indicators(work.level)]))
    if terms > len(confounders) / 2 or len(confounders) - terms < MIN_LEVEL_SIZE:
        raise InputError(
            f"{study.table.sheet.name}: the confounders {', '.join(kinds)} and the levels need {terms} "
            f"terms, too many for {len(confounders)} samples. Merge rare categories, "
            "or name fewer in `prepare.confounders`."
        )
    before = work.groups()
    work.values = regress_out(work.values, work.level, confounders)
    flat = [spread(new) <= 1e-9 * spread(old) for new, old in zip(work.groups(), before, strict=True)]
    work.drop_by_level(flat, "wholly explained by the confounders")


def _finish(work: _Work, measured: Cohort) -> Prepared:
    """Impute and normalise within each level, and write the record."""
    study, names, level = work.study, work.selection.names, work.level
    design, expression = study.design, study.expression
    missing = np.isnan(work.values)
    filled, values = np.empty(missing.shape), np.empty(missing.shape)
    for index, group in enumerate(work.groups()):
        filled[level == index] = impute(group, design.prepare.impute)
        values[level == index] = normalise(filled[level == index], design.prepare.normalise)
    cohort = _cohort(work, values)
    genes = map_genes(expression, design, cohort.features)
    cautions.warn_of_small_levels(cohort)
    cautions.warn_of_near_duplicates(cohort)
    cautions.warn_of_repeated_patients(study, work.samples.kept)
    _report_losses(work, int(missing.sum()))

    samples = pd.DataFrame(
        {"sample": [sample.text for sample in expression.samples], "reason": work.samples.reasons}
    )
    samples.insert(1, "used", samples["reason"] == "")
    samples.insert(1, "level", np.where(samples["used"], np.array(names)[work.selection.level], ""))
    features = pd.DataFrame({"feature": expression.features, "genes": [";".join(found) for found in genes]})
    features["used"] = [not reason for reason in work.features.reasons]
    features["reason"], features["imputed"] = work.features.reasons, 0
    features.loc[work.features.kept, "imputed"] = missing.sum(axis=0)
    features["tested"] = features["feature"].isin(measured.features)
    rows, columns = np.nonzero(missing)
    imputed = pd.DataFrame(
        {
            "sample": np.array(cohort.samples)[rows],
            "level": np.array(names)[level[rows]],
            "feature": np.array(cohort.features)[columns],
            "value": filled[missing],
        }
    )
    return Prepared(cohort, measured, samples, features, imputed)


def _report_losses(work: _Work, imputed: int) -> None:
    lost = [reason for reason in work.features.reasons if "missing" in reason or "constant" in reason]
    if lost:
        warn(
            f"Too often missing, or constant, and so left out: {len(lost):,} of "
            f"{len(work.features.reasons):,} features; see features.tsv."
        )
    if imputed:
        warn(
            f"Missing, and imputed within level ({work.study.design.prepare.impute}): {imputed:,} of "
            f"{work.values.size:,} values; see imputed.tsv."
        )
