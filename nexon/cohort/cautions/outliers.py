"""Samples and single values that outweigh all others."""

from collections.abc import Iterator

import numpy as np

from nexon.cohort.cautions.case import Case, Mask
from nexon.cohort.finding import Finding
from nexon.cohort.transforms import quantiles
from nexon.messages import counted, listing, named

FEWEST_FEATURES = 5  #: with fewer, an odd sample is hard to tell from odd values
#: In standard deviations, for a sample's median feature: always too far; too far if no other comes close.
FAR, FAR_AND_ALONE = 6, 2.5
EXTREME = 20  #: standard deviations, for a single value


def _leave_out(case: Case, names: list[str]) -> str:
    them = "it" if len(names) == 1 else "them"
    listed = f"`exclude_samples: [{listing(names)}]`" if len(names) <= 5 else "`exclude_samples`"
    return case.remedy(
        f"Correct {them}, or leave {them} out with {listed}.", f"Correct {them}, or drop {them} from X."
    )


def _harm(case: Case) -> str:
    return case.effect(
        "One such sample can decide every correlation of its level, and fill the fitted network with false "
        "edges.",
        "Such a sample shifts every correlation of its level a little, which in many features adds up.",
    )


def _rows(case: Case, which: Mask) -> Mask:
    return np.broadcast_to(which[:, None], case.data.values.shape)


def blank_samples(case: Case) -> Iterator[tuple[Finding, Mask]]:
    raw = case.data.raw
    low, middle, high = quantiles(raw.T, 0.05, 0.5, 0.95)
    blank = (low == high) & ((~np.isnan(raw)).sum(axis=1) >= FEWEST_FEATURES)
    # Where most values are zeros, some samples hold nothing else by chance.
    if not blank.any() or blank.all() or (raw[~blank] == middle[blank][0]).mean() > 0.4:
        return
    names = case.samples(blank)
    finding = Finding(
        "blank_sample",
        f"Nearly every feature has the same value ({middle[blank][0]:g}) in {named('sample', names)}, as "
        "after a failed run.",
        _harm(case),
        _leave_out(case, names),
        samples=names,
    )
    yield finding, _rows(case, blank)


def dominant_samples(case: Case) -> Iterator[tuple[Finding, Mask]]:
    distance = np.abs(case.scores)
    count = (~np.isnan(distance)).sum(axis=1)
    judged = count >= 3
    if judged.sum() < 10:
        return
    typical, upper = np.where(judged, quantiles(distance.T, 0.5, 0.8), 0)
    # Heavy tails put some samples far out too, but with others close behind.
    pack = np.sort(typical)[-max(3, len(typical) // 30)]
    subtler = (typical > max(FAR_AND_ALONE, 3.5 * pack)) | (upper > 2.5 * FAR)
    dominant = (typical > FAR) | (subtler & (count >= FEWEST_FEATURES))
    if not dominant.any():
        return
    worst = np.flatnonzero(dominant)[np.argsort(-upper[dominant], kind="stable")]
    names = case.samples(worst)
    finding = Finding(
        "dominant_sample",
        f"The values of {named('sample', names)} lie far from the rest of the level, as if on another "
        f'scale or from a failed run. At least a fifth of the features of "{names[0]}" are over '
        f"{int(upper[worst[0]]):,} standard deviations out.",
        _harm(case),
        _leave_out(case, names),
        samples=names,
    )
    yield finding, _rows(case, dominant)


def extreme_values(case: Case) -> Iterator[tuple[Finding, Mask]]:
    """Values that are alone out there. A feature that is amplified in some tumours has several."""
    if case.data.normalise == "rank" or not case.use.method:
        return
    distance = np.nan_to_num(np.abs(case.scores))
    third = np.sort(distance, axis=0)[-3]
    # Among few samples or many features, a spread that is far too low turns up by chance.
    count = np.maximum((~np.isnan(case.scores)).sum(axis=0), 1)
    least = EXTREME * np.maximum(1, 30 / count)
    if not (cells := (distance > least) & (distance > 4 * third)).any():
        return
    row, column = np.unravel_index(np.where(cells, distance, 0).argmax(), cells.shape)
    others = f" So far out in all: {counted(cells.sum(), 'value')}." if cells.sum() > 1 else ""
    finding = Finding(
        "extreme_value",
        f'"{case.data.features[column]}" is {case.data.raw[row, column]:g} in sample '
        f'"{case.data.samples[row]}", {distance[row, column]:,.0f} standard deviations from the rest of the '
        f"level.{others}",
        "In the fit, such a value hides its feature's edges in that level, which then passes for a change.",
        case.remedy(
            "If it is a slip, correct it or blank it; if it is real, set `prepare: {normalise: rank}`.",
            'If it is a slip, correct it; if it is real, pass normalise="rank".',
        ),
        case.samples(cells.any(axis=1)),
        case.features(cells.any(axis=0)),
    )
    yield finding, cells
