"""Features that follow from others by arithmetic."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from nexon.cohort.cautions.case import Case
from nexon.cohort.cautions.copies import by_chance
from nexon.cohort.finding import Finding
from nexon.cohort.transforms import robust_spread
from nexon.messages import listing
from nexon.model.estimate import Array

NEAR_DUPLICATE = 0.98
#: The share of its variance, against independent features, below which a combination counts as constant.
EXACT = 0.005
ROUNDED = 0.02  #: the same for the sum of all, which may be of whole percentages
MOST_DECOMPOSED = 1500  #: features; the cost grows with the cube
_BLOCK = 500


def _is_constant_sum(parts: Array) -> bool:
    """By quartiles, so that a few faulty samples neither hide a constant sum nor feign one."""
    expected = np.nansum(robust_spread(parts) ** 2)
    complete = ~np.isnan(parts).any(axis=1)
    # A gap may be a part that was not there, or one that was blanked after the scaling.
    sums = [np.nansum(parts, axis=1), parts[complete].sum(axis=1)]
    # The quantiles are 1.68 standard deviations apart.
    variances = [(np.ptp(np.quantile(each, [0.2, 0.8])) / 1.68) ** 2 for each in sums if len(each) >= 15]
    return bool(variances and min(variances) < ROUNDED * expected)


def _constant_sum(case: Case) -> str | None:
    """In words, what is the same in every sample."""
    raw = case.data.raw
    if raw.shape[1] < 3:
        return None
    if _is_constant_sum(raw):
        total = np.quantile(np.nansum(raw, axis=1), 0.8 if np.nanmin(raw) >= 0 else 0.5)
        if abs(total) < 0.5 * np.nanmax(robust_spread(raw)):
            return "sum to 0, as after subtracting each sample's mean"
        return f"sum to {float(f'{total:.2g}'):,.10g}, as shares or percentages do"
    if np.nanmax(np.abs(raw)) < 60 and any(_is_constant_sum(base**raw) for base in (2, np.e, 10)):
        return "are logarithms of shares of one total"
    return None


def constant_sum(case: Case) -> Iterator[Finding]:
    count, fitted = len(case.data.features), int(case.data.fitted.sum())
    # With k features left out of the fit, the false partial correlations are about 1 / (k + 1).
    harmless = count - fitted >= min(20, count // 2) if case.use.method else count > 50
    if harmless or not (how := _constant_sum(case)):
        return
    part = max(2, count - min(20, count // 2))
    yield Finding(
        "constant_sum",
        f"In every sample, the {count:,} features {how}.",
        "One can then rise only if others fall, so unrelated features seem linked, and "
        + case.effect("every pair may come out as an edge.", "a change in one passes for a change in all."),
        "Give the amounts as they were before this scaling. Failing that, "
        + case.remedy(
            f"fit only some of the features, with `prepare: {{top_variable: {part}}}`, ",
            f"pass at most {part} of the features, ",
        )
        + "and distrust weak negative links.",
        features=case.data.features,
    )


def _near_duplicates(case: Case) -> list[tuple[int, int]]:
    """Pairs, by their positions among the fitted features."""
    standard = case.standard[:, case.data.fitted]
    freedom = max(len(standard) - len(case.data.levels) - 1, 1)
    least = max(NEAR_DUPLICATE, by_chance(freedom, 0.01 / standard.shape[1] ** 2))
    length = np.linalg.norm(standard, axis=0)
    unit = (standard / np.where(length > 0, length, np.inf)).astype(np.float32)
    pairs = []
    for start in range(0, unit.shape[1], _BLOCK):
        close = np.abs(unit[:, start : start + _BLOCK].T @ unit[:, start:]) > least
        pairs += [(start + first, start + second) for first, second in np.argwhere(np.triu(close, 1))]
    return pairs


def near_duplicate_features(case: Case) -> Iterator[Finding]:
    if not case.use.method or not (pairs := _near_duplicates(case)):
        return
    names = case.features(case.data.fitted)
    shown = ", ".join(f'"{names[first]}" and "{names[second]}"' for first, second in pairs[:5])
    more = f", and {len(pairs) - 5:,} more pairs" if len(pairs) > 5 else ""
    yield Finding(
        "near_duplicate_features",
        f"Near-duplicate features, correlated above {NEAR_DUPLICATE}: {shown}{more}.",
        "Each hides the other's edges.",
        case.remedy("List one of each pair under `exclude_features`.", "Drop one of each pair from X."),
        features=[names[index] for index in np.unique(pairs)],
    )


def _constant_combinations(values: Array, level: NDArray[np.int64]) -> Array:
    """Weights, a column each, of combinations of standardised features that do not vary within levels."""
    # Gaps break an exact relation, so it is looked for among complete samples.
    complete = ~np.isnan(values).any(axis=1)
    values, level = values[complete], level[complete]
    _, distinct = np.unique(values.sum(axis=1), return_index=True)
    freedom, count = len(distinct) - len(np.unique(level)), values.shape[1]
    if not 3 <= count <= min(0.8 * freedom, freedom - 8, MOST_DECOMPOSED):
        return np.empty((count, 0))
    for index in np.unique(level):
        values[level == index] -= values[level == index].mean(axis=0)
    length = np.linalg.norm(values, axis=0)
    unit = values / np.where(length > 0, length, np.inf)
    variances, weights = np.linalg.eigh(unit.T @ unit + np.diag(length == 0))
    # Independent features give no variance below the edge of the Marchenko–Pastur law.
    least = EXACT * np.median(variances) * (1 - np.sqrt(count / freedom)) ** 2
    return weights[:, variances < max(least, 1e-10)]


def _total_of_others(raw: Array) -> NDArray[np.int64]:
    """A total or mean of all other features, which shows even where features outnumber samples."""
    filled = np.nan_to_num(raw)
    centred = filled - filled.mean(axis=0)
    rest = centred.sum(axis=1, keepdims=True) - centred
    lengths = np.linalg.norm(centred, axis=0) * np.linalg.norm(rest, axis=0)
    return np.flatnonzero(((centred * rest).sum(axis=0) > 0.9999 * lengths) & (lengths > 0))


def dependent_features(case: Case) -> Iterator[Finding]:
    data = case.data
    if not case.use.method or len(data.features) < 3:
        return
    copies = [second for _, second in _near_duplicates(case)]
    columns = np.delete(np.flatnonzero(data.fitted), copies)
    gaps = np.isnan(data.raw[:, columns])
    gaps = gaps[~gaps.all(axis=1)]
    # A total shows before the logarithm, and a ratio after it.
    scales = [data.raw] if data.pseudocount is None else [data.raw, np.log2(data.raw + data.pseudocount)]
    for values, some in product(scales, [columns, columns[~gaps.any(axis=0)]] if gaps.any() else [columns]):
        if (weights := _constant_combinations(values[:, some], data.level)).size:
            part = np.linalg.norm(weights, axis=1)
            involved = some[np.argsort(-part, kind="stable")[: np.count_nonzero(part > 0.1 * part.max())]]
            break
    else:
        involved = np.intersect1d(_total_of_others(data.raw), columns) if len(columns) > 10 else columns[:0]
    if not len(involved) or _constant_sum(case):
        return
    first, *others = names = case.features(involved)
    yield Finding(
        "dependent_features",
        f'"{first}" can be worked out almost exactly from {listing(others) or "the other features"}, as a '
        "total, a mean, a ratio or a share can.",
        "These features get edges with each other that come from arithmetic, and lose their real ones.",
        "Find the features that were computed from others, and "
        + case.remedy("list them under `exclude_features`.", "drop them from X.")
        + " For shares, give the amounts themselves.",
        features=names,
    )
