"""How large a change in one correlation a cohort would have found."""

import numpy as np
from scipy.special import ndtri

from nexon.changes.arrays import Array
from nexon.changes.kernels import PER_UNIT
from nexon.changes.pairs import Scan
from nexon.changes.replicates import Replicates

POWER = 0.8
_SAMPLED_PAIRS = 2000


def detectable_change(replicates: Replicates, scan: Scan, covariate: Array, fdr: float) -> float:
    """The change from the first level to the last that is called four times in five, or NaN if none is.

    It is for a pair that is the only one to change, evenly along the covariate, with a correlation of 0 at
    the cohort's mean. A pair that is strongly correlated throughout needs less.
    """
    shuffling, shapes = replicates.shuffling, replicates.shapes
    # Alone past a cut, the pair is called if a replicate has no more than `fdr` pairs there, itself included.
    chance = scan.expected - np.cumsum(scan.observed[::-1])[::-1] / replicates.count
    if not (passing := np.flatnonzero(chance + 1 / replicates.count <= fdr)).size:
        return np.nan
    sizes = shuffling.counts.sum(axis=0)
    position = (covariate - sizes @ covariate / sizes.sum()) / np.ptp(covariate)
    changes = np.arange(1, 200) / 100
    correlations = changes[:, None] * position
    noise, present = _noise(replicates)
    signal = (present * correlations @ shuffling.covariance @ shapes.basis) @ shapes.directions[0]
    # The statistic is scaled by the spread of all levels together, which the change itself widens.
    widening = np.sqrt(1 + 2 * np.square(correlations) @ sizes / sizes.sum())
    spread = np.sqrt(np.square(1 - np.square(correlations)) @ sizes / sizes.sum())
    z = (np.abs(signal) / noise - ndtri(POWER) * spread) / widening
    found = (z >= passing[0] / PER_UNIT) & (np.abs(correlations).max(axis=1) < 1)
    return float(changes[found][0]) if found.any() else np.nan


def _noise(replicates: Replicates) -> tuple[float, float]:
    """For a typical pair: the spread of a unit's contribution if uncorrelated, and the share present."""
    scores = replicates.scores
    generator = np.random.default_rng(0)
    first = generator.integers(len(scores), size=_SAMPLED_PAIRS)
    second = (first + generator.integers(1, len(scores), size=_SAMPLED_PAIRS)) % len(scores)
    raw = replicates.contributions(first, second)
    present, products = np.isfinite(raw).mean(axis=1), scores[first] * scores[second]
    correlation = np.nansum(products, axis=1) / np.maximum(np.isfinite(products).sum(axis=1), 1)
    before = np.nan_to_num(raw)
    after = replicates.rows(raw).values
    # Standardising centres a row and divides it by the spread that is wanted here.
    spread = np.einsum("pu,pu->p", before, after) / np.maximum(np.einsum("pu,pu->p", after, after), 1e-9)
    tested = (spread > 0) & (np.abs(correlation) < 0.99)
    if not tested.any():
        return np.inf, 0.0
    return float(np.median(spread[tested] / (1 - correlation[tested] ** 2))), float(
        np.median(present[tested])
    )
