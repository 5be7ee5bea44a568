"""One value in many cells: a code for "not measured", a floor or a ceiling."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from nexon.cohort.cautions.case import Case, Mask
from nexon.cohort.finding import Finding
from nexon.cohort.transforms import quantiles, robust_spread
from nexon.messages import counted, listing, named
from nexon.model.estimate import Array

CODES = (-99999, -9999, -999, -99, 99999, 9999, 999, 99, -9, -1, 0)
FAR = 5  #: standard deviations between a code and a feature's real values
#: The share of a feature's values that may be equal: at a value that stands out, in one level, at any value.
SPIKE, SPIKE_IN_LEVEL, COARSE = 0.15, 0.3, 0.5


def _far_cells(raw: Array, code: float, pseudocount: float | None) -> Mask:
    """The cells that hold `code`, if most of them are far from their feature's other values."""
    if not (cells := raw == code).any():
        return cells
    # A sample that holds nothing else has failed, which is another check's finding.
    shares = cells.sum(axis=1) / np.maximum((~np.isnan(raw)).sum(axis=1), 1)
    cells[(shares >= 0.9) & (np.median(shares) < 0.3)] = False
    if not (holding := cells.any(axis=0)).any():
        return cells
    real = np.where(raw[:, holding] == code, np.nan, raw[:, holding])
    if pseudocount is not None:
        real, code = np.log2(real + pseudocount), np.log2(code + pseudocount)
    spread, counts = robust_spread(real), cells[:, holding].sum(axis=0)
    least = FAR if counts.sum() >= 5 else 2 * FAR
    known = (spread > 0) & ((~np.isnan(real)).sum(axis=0) >= 5)
    far = known & (np.abs(code - quantiles(real, 0.5)[0]) > least * spread)
    return cells & (counts[far].sum() > counts[known].sum() / 2)


def codes_for_missing(case: Case) -> Iterator[tuple[Finding, Mask]]:
    raw = case.data.raw
    ends = [end for end in (np.nanmin(raw), np.nanmax(raw)) if (raw == end).any(axis=0).sum() >= 3]
    for code in dict.fromkeys([*map(float, CODES), *ends]):
        if not (cells := _far_cells(raw, code, case.data.pseudocount)).any():
            continue
        features, text = case.features(cells.any(axis=0)), f"{code:.15g}"
        side = "below" if code < np.nanmean(raw[:, cells.any(axis=0)]) else "above"
        finding = Finding(
            "code_for_missing",
            f"The value {text}, far {side} all others, stands in {counted(cells.sum(), 'cell')} of "
            f'{named("feature", features, 3)}. It looks like a code for "not measured".',
            case.effect(
                "Taken as a measurement, it outweighs the rest, hides true edges and makes false ones.",
                "Taken as a measurement, it distorts correlations, most in the level that has most of it.",
            ),
            case.remedy(
                f"If it means missing, set `expression_format: {{missing: [{text}]}}`.",
                f"If it means missing, replace {text} by NaN, before any logarithm.",
            ),
            case.samples(cells.any(axis=1)),
            features,
        )
        yield finding, cells


def _commonest(raw: Array) -> tuple[Array, NDArray[np.int64], NDArray[np.int64]]:
    """Each feature's commonest value, its count, and the count of the next commonest."""
    ordered, rows = np.sort(raw, axis=0), np.arange(len(raw))[:, None]
    starts = np.vstack([np.ones((1, raw.shape[1]), dtype=bool), ordered[1:] != ordered[:-1]])
    so_far = rows + 1 - np.maximum.accumulate(np.where(starts, rows, 0), axis=0)
    value = ordered[so_far.argmax(axis=0), np.arange(raw.shape[1])]
    return value, so_far.max(axis=0), np.where(ordered == value, 0, so_far).max(axis=0)


def tied_values(case: Case) -> Iterator[tuple[Finding, Mask]]:
    raw = case.data.raw
    value, count, next_count = _commonest(raw)
    cells, seen = raw == value, ~np.isnan(raw)

    def share(rows: Mask | slice) -> Array:
        return cells[rows].sum(axis=0) / np.maximum(seen[rows].sum(axis=0), 1)

    overall, in_level = share(slice(None)), np.max([share(rows) for rows in case.in_levels()], axis=0)
    spike = (count >= 4 * next_count) & ((overall >= SPIKE) | (in_level >= SPIKE_IN_LEVEL))
    if not (tied := (count >= 5) & (spike | (overall >= COARSE))).any():
        return
    worst = np.flatnonzero(tied)[np.argsort(-overall[tied], kind="stable")]
    features, text = case.features(worst), f"{value[worst[0]]:.15g}"
    finding = Finding(
        "tied_values",
        f"Many samples have exactly the same value in {counted(len(worst), 'feature')} of "
        f'{raw.shape[1]:,}: {listing(features, 3)}. In "{features[0]}", {overall[worst[0]]:.0%} are {text}.',
        "Such ties, as from a detection limit or filled gaps, distort correlations: "
        + case.effect("edges of these features may be false, and ", "")
        + "a level with more ties passes for a changed network.",
        case.remedy(
            f'If {text} means "not measured", set `expression_format: {{missing: [{text}]}}`; otherwise '
            "list the features under `exclude_features`.",
            f'If {text} means "not measured", replace it by NaN; otherwise drop these columns from X.',
        ),
        features=features,
    )
    yield finding, cells & tied
