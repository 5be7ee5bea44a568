"""Deal samples to folds, and prepare a fold so that its held-out samples inform nothing."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nexon.cohort.transforms import impute, is_constant
from nexon.errors import InputError
from nexon.limits import MIN_LEVEL_SIZE
from nexon.model.estimate import Array
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups
from nexon.model.settings import Settings

Codes = NDArray[np.int64]


def by_level(subject: Codes | None, level: Codes) -> Codes | None:
    """The samples' subjects, in the order that `deal_folds` takes."""
    return None if subject is None else subject[np.argsort(level, kind="stable")]


def deal_folds(groups: Groups, count: int, seed: int, subject: Codes | None = None) -> list[Codes]:
    """By level, each sample's fold. Every fold gets its share of each level, and a subject stays in one.

    `subject` follows the samples level by level. A negative code is a subject of its own.
    """
    from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold  # slow to import

    sizes = [len(values) for values in groups.values]
    level = np.repeat(np.arange(len(sizes)), sizes)
    _check_units(groups, sizes, count, "samples")
    if subject is None:
        splits = StratifiedKFold(count, shuffle=True, random_state=seed).split(level, level)
    else:
        subject = np.where(subject < 0, -1 - np.arange(len(subject)), subject)
        _check_units(groups, [len(set(subject[level == a])) for a in range(len(sizes))], count, "subjects")
        splits = StratifiedGroupKFold(count, shuffle=True, random_state=seed).split(level, level, subject)
    fold = np.empty_like(level)
    for number, (_, held_out) in enumerate(splits):
        fold[held_out] = number
    folds = np.split(fold, np.cumsum(sizes)[:-1])
    for name, own in zip(groups.levels, folds, strict=True):
        if (left := len(own) - np.bincount(own).max()) < MIN_LEVEL_SIZE:
            raise InputError(
                f'With a fold held out, level "{name}" keeps {left} of its {len(own)} samples, and a fit '
                f"needs {MIN_LEVEL_SIZE}. Ask for more `folds`, or merge that level with a neighbour."
            )
    return folds


def _check_units(groups: Groups, units: list[int], count: int, noun: str) -> None:
    if min(units) < count:
        raise InputError(
            f'Level "{groups.levels[np.argmin(units)]}" has {min(units)} {noun}, too few for {count} folds. '
            "Ask for fewer `folds`, or merge that level with a neighbour."
        )


def split(
    groups: Groups, folds: list[Codes], fold: int, how: str, settings: Settings
) -> tuple[Groups, list[Array]]:
    """The training samples, filled and normalised anew, and by level the held-out ones on their scale.

    `groups` has NaN for gaps. It may have been normalised as a whole: that is monotone, and is undone here.
    """
    training, held_out = [], []
    for values, own in zip(groups.values, folds, strict=True):
        seen, unseen = values[own != fold], values[own == fold]
        # A feature that the training samples say nothing of is neither predicted nor used.
        unknown = is_constant(seen)
        seen[:, unknown], unseen[:, unknown] = 0, np.nan
        if how == "rank":  # before the gaps are filled, since neighbours are chosen by distance
            ranked = normalise(seen, how)
            seen, unseen = ranked, _follow(unseen, seen, ranked, how)
        filled = impute(seen, settings.impute)
        normalised = normalise(filled, how)
        held_out.append(_follow(unseen, filled, normalised, how))
        training.append(np.where(np.isnan(seen), np.nan, normalised) if settings.samples_gaps else normalised)
    return replace(groups, values=training), held_out


def _follow(values: Array, before: Array, after: Array, how: str) -> Array:
    """Do to `values` what turned `before` into `after`, feature by feature."""
    if how == "rank":
        knots = ([np.sort(own[~np.isnan(own)]) for own in side.T] for side in (before, after))
        return np.column_stack([np.interp(*feature) for feature in zip(values.T, *knots, strict=True)])
    spread = before.std(axis=0)
    return (values - before.mean(axis=0)) * after.std(axis=0) / np.where(spread > 0, spread, 1)
