"""Check `X` and `level`, and turn them into each level's normalised samples."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.cohort.cautions.case import Use
from nexon.cohort.cautions.checks import examine
from nexon.cohort.cohort import MAX_TESTED
from nexon.cohort.observed import Observed
from nexon.cohort.transforms import spread
from nexon.errors import InputError
from nexon.limits import MAX_FEATURES, MIN_FEATURES, MIN_LEVEL_SIZE, check_size
from nexon.messages import warn_caller
from nexon.model.estimate import Array, Label
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups


@dataclass(frozen=True, eq=False)
class Samples:
    """`X` and `level` as arrays, in the order of X's rows."""

    values: Array  #: (N, P) as given, with NaN where missing
    level: NDArray[np.int64]  #: (N,) index into `levels`
    levels: list[Label]
    covariate: Array  #: (A,) the value of each level
    features: list[str]
    subject: NDArray[np.int64] | None = None  #: (N,) equal for the samples of one subject


def read_samples(X: Any, level: Any, subject: Any = None) -> Samples:
    """The data for the tests for change, which take gaps and whole proteomes."""
    table = _as_table(X)
    if table.shape[1] > MAX_TESTED:
        raise InputError(
            f"X has {table.shape[1]:,} features, and the limit is {MAX_TESTED:,}. Keep the most variable "
            "ones, and check that samples and features are not swapped."
        )
    samples = _read(table, _align(level, X), min(table.shape[1], MAX_FEATURES), allow_gaps=True)
    _check_variation(samples, most_flat=table.shape[1] - MIN_FEATURES)
    if subject is not None:
        samples = replace(samples, subject=read_groups(subject, X, "subject"))
    _warn_of_faults(samples, table, Use(method=None, subject="subject", python=True))
    return samples


def read_groups(labels: Any, X: Any, argument: str) -> NDArray[np.int64]:
    """One label for each row of X, as codes from 0 in order of appearance, and -1 where it is missing."""
    labels = _align(labels, X, argument)
    if isinstance(labels, str) or np.ndim(labels) != 1 or len(labels) != len(X):
        raise InputError(
            f"`{argument}` must hold one value for each of the {len(X):,} rows of X, such as a column of the "
            "sample table."
        )
    return pd.factorize(pd.Series(labels))[0].astype(np.int64)


def make_groups(X: Any, level: Any, how: str, allow_gaps: bool, method: str = "other") -> Groups:
    """The data for a fit. Some faults matter to one `method` only."""
    table = _as_table(X)
    samples = _read(table, _align(level, X), table.shape[1], allow_gaps)
    _check_variation(samples, most_flat=0)
    _warn_of_faults(samples, table, Use(method, tests=False, python=True), how)
    groups = [normalise(samples.values[samples.level == index], how) for index in range(len(samples.levels))]
    return Groups(groups, samples.covariate, samples.levels, samples.features)


def _read(table: pd.DataFrame, level: Any, fitted: int, allow_gaps: bool) -> Samples:
    index, levels, covariate = _read_levels(level, len(table))
    check_size(len(table), fitted, len(levels), "X")
    values, features = _as_numbers(table, allow_gaps), [str(name) for name in table.columns]
    for position, name in enumerate(levels):
        _check_level_size(name, int((index == position).sum()))
    return Samples(values, index.astype(np.int64), levels, covariate, features)


def _warn_of_faults(samples: Samples, table: pd.DataFrame, use: Use, how: str = "zscore") -> None:
    unnamed = table.index.equals(pd.RangeIndex(len(table)))
    subjects = [] if samples.subject is None else samples.subject.tolist()
    data = Observed(
        raw=samples.values,
        values=samples.values,
        level=samples.level,
        levels=[str(name) for name in samples.levels],
        covariate=samples.covariate,
        samples=[f"row {name}" if unnamed else str(name) for name in table.index],
        features=samples.features,
        fitted=np.ones(len(samples.features), dtype=bool),
        columns={"subject": [str(code) if code >= 0 else "" for code in subjects]} if subjects else {},
        normalise=how,
    )
    for finding in examine(data, use):
        warn_caller(finding.message)


def _as_table(X: Any) -> pd.DataFrame:
    if not isinstance(X, pd.DataFrame):
        try:
            array = np.ma.filled(X.astype(float), np.nan) if np.ma.isMaskedArray(X) else np.asarray(X)
        except ValueError:
            raise InputError(
                "The rows of X differ in length. Give each sample a value per feature."
            ) from None
        if array.ndim != 2:
            raise InputError(
                f"X has {array.ndim} dimensions. Give one dense array or DataFrame of samples by features."
            )
        X = pd.DataFrame(array, columns=[f"x{number + 1}" for number in range(array.shape[1])], copy=False)
    if X.shape[1] < MIN_FEATURES:
        raise InputError(
            f"X has {X.shape[1]} column(s), and a network needs at least {MIN_FEATURES} features."
        )
    names = pd.Index([str(name) for name in X.columns])
    if names.has_duplicates:
        raise InputError(f'X has two columns called "{names[names.duplicated()][0]}". Rename or drop one.')
    return X


def _as_numbers(table: pd.DataFrame, allow_gaps: bool) -> Array:
    def place(row: int, column: int) -> str:
        return f'in row {table.index[row]}, column "{table.columns[column]}"'

    values = np.empty(table.shape)
    for position, (_, column) in enumerate(table.items()):
        real = column.dtype.kind not in "cmM"
        parsed = pd.to_numeric(column, errors="coerce") if real else pd.Series(np.nan, column.index)
        values[:, position] = parsed.to_numpy(float, na_value=np.nan)
        if (bad := np.flatnonzero(np.isnan(values[:, position]) & column.notna().to_numpy())).size:
            raise InputError(
                f'X has "{column.iloc[bad[0]]}" {place(bad[0], position)}, which is no real number. '
                "Pass only the columns of measurements."
            )
    if (huge := np.argwhere(np.abs(values) > 1e100)).size:
        raise InputError(
            f"X has {values[*huge[0]]:g} {place(*huge[0])}. Correct it; before a log, add a pseudocount."
        )
    if not allow_gaps and (gaps := np.argwhere(np.isnan(values))).size:
        raise InputError(
            f"X lacks {len(gaps):,} value(s), the first {place(*gaps[0])}. "
            'Impute them, or use method="gibbs", which samples them.'
        )
    return values


def _align(level: Any, X: Any, argument: str = "level") -> Any:
    """pandas users expect rows to be matched by their index."""
    if not isinstance(level, pd.Series) or not isinstance(X, pd.DataFrame) or level.index.equals(X.index):
        return level
    if level.index.is_unique and X.index.isin(level.index).all():
        return level.loc[X.index]
    if any(index.equals(pd.RangeIndex(len(index))) for index in (level.index, X.index)):
        return level
    raise InputError(
        f"The index of `{argument}` does not name each row of X once. "
        f"Give them the same index, or pass `{argument}.array` to match them by position."
    )


def _read_levels(level: Any, samples: int) -> tuple[np.ndarray, list[Label], Array]:
    """Each sample's level as an index, the levels in order, and their covariate values."""
    if isinstance(level, str) or np.ndim(level) != 1:
        raise InputError(
            "`level` must hold one value for each row of X, such as a column of the sample table."
        )
    series = pd.Series(level).infer_objects()
    if len(series) != samples:
        raise InputError(
            f"`level` has {len(series)} values, and X has {samples} rows. "
            "Give one for each row; if the samples are in columns, pass X.T."
        )
    if series.isna().any():
        raise InputError(f"`level` is missing at position {series.isna().argmax()}. Drop such samples first.")
    if isinstance(series.dtype, pd.CategoricalDtype) and series.cat.ordered:
        names = series.cat.categories
        levels = names.tolist() if names.dtype.kind in "iuf" else [str(name) for name in names]
        index, covariate = series.cat.codes.to_numpy(), np.arange(1.0, len(levels) + 1)
    elif series.dtype.kind in "iufb":
        distinct, index = np.unique(
            series.to_numpy(float if series.dtype.kind == "f" else int), return_inverse=True
        )
        levels, covariate = distinct.tolist(), distinct.astype(float)
        if not np.isfinite(covariate).all():
            raise InputError("`level` holds an infinity. Give each level a finite value.")
    else:
        raise InputError(
            f'`level` holds values such as "{series.iloc[0]}", which have no order. '
            "Give numbers, or pd.Categorical(level, categories=[...], ordered=True)."
        )
    if len(levels) < 2:
        raise InputError(f"`level` has {len(levels)} distinct value(s), and the model needs at least two.")
    return index, levels, covariate


def _check_level_size(name: Label, size: int) -> None:
    if size < MIN_LEVEL_SIZE:
        raise InputError(
            f'Level "{name}" has {size} sample(s), and needs at least {MIN_LEVEL_SIZE}. '
            "Merge it with a neighbour, or leave it out (of the categories too)."
        )


def _check_variation(samples: Samples, most_flat: int) -> None:
    for index, name in enumerate(samples.levels):
        flat = np.flatnonzero(~(spread(samples.values[samples.level == index]) > 0))
        if len(flat) > most_flat:
            feature = samples.features[flat[0]]
            raise InputError(f'Feature "{feature}" does not vary in level "{name}". Drop it from X.')
