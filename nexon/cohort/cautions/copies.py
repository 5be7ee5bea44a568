"""Pairs of samples that are far more alike than unrelated ones."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from nexon.cohort.cautions.case import Case, dimensions, unit_rows
from nexon.model.estimate import Array

#: The similarity of a pair that counts on its own. Tumours of different patients in TCGA reach 0.87.
COPY = 0.95
#: The similarity that counts if this share of all samples have such a partner.
ALIKE, WIDESPREAD = 0.55, 0.4
MOST_COMPARED = 3000  #: samples of which every pair is compared; exact copies are found among any number


def _exact_copies(raw: Array) -> set[tuple[int, int]]:
    first: dict[bytes, int] = {}
    rows = np.flatnonzero((~np.isnan(raw)).sum(axis=1) >= 5).tolist()
    pairs = {(first.setdefault(raw[row].tobytes(), row), row) for row in rows}
    return {(one, other) for one, other in pairs if one != other}


def _flattened(profiles: Array) -> Array:
    """With the first principal components scaled down to the next, since subtypes are alike too."""
    variances, directions = np.linalg.eigh(profiles.T @ profiles)
    kept = variances[-1 - min(10, profiles.shape[1] // 5, len(profiles) // 10)]
    return unit_rows(profiles @ directions * np.sqrt(kept / np.maximum(variances, kept)))


def by_chance(freedom: float, chance: float) -> float:
    """The correlation that two unrelated vectors exceed with this chance."""
    t = -stdtrit(freedom, chance)
    return float(t / np.sqrt(freedom + t**2))


def near_copies(case: Case, groupings: Sequence[NDArray[np.int64]]) -> list[tuple[int, int]]:
    """But for samples that share a code, from 0, in one of `groupings`: they are known to be alike."""
    pairs, profiles = _exact_copies(case.data.raw), case.profiles[:MOST_COMPARED]
    pairs = {(one, other) for one, other in pairs if not any(0 <= c[one] == c[other] for c in groupings)}
    # A sample with few values resembles others by chance.
    judged = np.count_nonzero(profiles, axis=1) >= max(5, profiles.shape[1] / 2)
    if (count := int(judged.sum())) < 10:
        return sorted(pairs)
    flat = _flattened(profiles * judged[:, None])
    freedom = max(dimensions(flat[judged]) - 1, 1)
    similarity = np.minimum(flat @ flat.T, profiles @ profiles.T)
    np.fill_diagonal(similarity, 0)
    for codes in (codes[:MOST_COMPARED] for codes in groupings):
        similarity[(codes[:, None] == codes) & (codes >= 0)] = 0
    least = max(ALIKE, by_chance(freedom, 0.01 / count))
    if (similarity.max(axis=1) > least).sum() < max(WIDESPREAD * count, 10):
        # With a margin, since two samples far out along one strong factor are closer than chance allows.
        least = max(COPY, 1 - (1 - by_chance(freedom, 1e-3 / count**2)) / 4)
    pairs |= {(one, other) for one, other in np.argwhere(np.triu(similarity > least)).tolist()}
    return sorted(pairs)
