"""Whether the chains agree, and which PPIs make an edge."""

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array

#: Chains disagree where R-hat is above this, and the difference matters: see `disagreeing`.
RHAT_LIMIT = 1.1

#: Or where the uncertain PPIs have a Monte Carlo error above this.
PPI_ERROR_LIMIT = 0.1

#: Or where the number of changes called at one feature has a standard error above both: pairs, and a share.
_WAVERING = 1.0, 0.2

#: Of the edges: the most error allowed in the count of changing pairs, even if no single PPI shows it.
_MOST_CHANGING = 0.1

_FIRST_STALL, _LEAST_PATIENCE = 400, 600  # sweeps
_FEW_COLUMNS = 80_000  # sweeps times features


def rhat_and_ess(trace: Array) -> tuple[Array, Array]:
    """Rank-normalised split R-hat and bulk effective sample size of a (chains, draws, K) trace.

    They are NaN for one chain, for fewer than four draws, and for a quantity that never moves.
    """
    chains, draws, quantities = trace.shape
    rhat, ess = np.full((2, quantities), np.nan)
    moving = np.ptp(trace, axis=(0, 1)) > 0
    if chains > 1 and draws >= 4 and moving.any():
        from arviz_stats.base import array_stats  # takes a second, which a single chain need not pay

        with np.errstate(divide="ignore", invalid="ignore"):
            rhat[moving] = array_stats.rhat(trace[..., moving], chain_axis=0, draw_axis=1)
            ess[moving] = array_stats.ess(trace[..., moving], chain_axis=0, draw_axis=1)
    return rhat, ess


def disagreeing(trace: Array, rhat: Array, ppi: Array, error: float) -> NDArray[np.bool_]:
    """(K,): the quantities of `Chain.monitor` on which the chains differ both clearly and materially.

    That is by enough to move a PPI by `error`, or a mean by that share of its scale. The count of edges too
    weak to be called wanders for hundreds of sweeps, and says little of the rest.

    `ppi` is (chains, pairs, A).
    """
    high, half = rhat > RHAT_LIMIT, trace.shape[1] // 2
    if not high.any():
        return high
    halves = np.array([trace[:, :half].mean(axis=1), trace[:, half:].mean(axis=1)])
    # A shift of d in all log odds moves a count by d Σ p (1 - p), and a PPI by d / 4 at most.
    pooled, root = ppi.mean(axis=0), np.sqrt(len(trace))
    pairs = np.maximum(4 * error * (pooled * (1 - pooled)).sum(axis=0), 1 / root)
    size, largest_tail_weight = halves[..., -3].mean(), 0.4
    changing = min(pairs.mean(), max(_MOST_CHANGING * halves[..., : len(pairs)].mean(), 1 / root))
    allowed = np.array([*pairs, changing, *error / root * np.array([size, 1, largest_tail_weight])])
    # Pooling the chains evens out their scatter, but not a drift that they share.
    scatter, steps = halves.std(axis=(0, 1), ddof=1) / root, halves[1] - halves[0]
    drift = np.abs(steps.mean(axis=0)) - 2 * steps.std(axis=0, ddof=1) / root
    return high & (np.maximum(scatter, drift) > allowed)


def tolerated(goal: float, sweeps: int) -> float:
    """The most error at which a run may stop. It doubles once more sweeps may gain little."""
    return min(goal if sweeps < _FIRST_STALL else 2 * goal, PPI_ERROR_LIMIT)


def patience(cap: int, features: int) -> int:
    """How many sweeps to wait for chains that differ only on what changes.

    Those that still do are in different modes, and mostly stay there up to the cap. Small networks are
    cheap enough to wait for longer.
    """
    return max(_LEAST_PATIENCE, cap // 5, _FEW_COLUMNS // features)


def wavering(ppi: Array) -> NDArray[np.int64]:
    """The features at which chains call very different numbers of changes, from (chains, pairs, A) PPIs.

    A cluster of changes is found whole or not at all. If one chain misses it, that is lost in any average
    over the network, and it is just what a user looks for.
    """
    if len(ppi) < 2:
        return np.zeros(0, np.int64)
    features = int(np.sqrt(2 * ppi.shape[1])) + 1
    ends, changes = np.array(np.tril_indices(features, -1)), np.ptp(ppi, axis=2) > 0.5
    called = np.array([np.bincount(ends[:, own].ravel(), minlength=features) for own in changes])
    error, (pairs, share) = called.std(axis=0, ddof=1) / np.sqrt(len(ppi)), _WAVERING
    return np.flatnonzero(error > np.maximum(pairs, share * called.mean(axis=0)))


def precise_enough(errors: dict[int, float], goal: float) -> bool:
    """Whether the latest of the PPIs' errors, by sweeps, meets the goal or has come to rest near it.

    Chains can each keep to their own account of a few doubtful pairs, and more sweeps then gain nothing.
    """
    sweeps = max(errors)
    earlier = [errors[then] for then in errors if _FIRST_STALL / 2 <= then <= sweeps / 2]
    # Twice the sweeps should leave 0.71 of the error.
    stalled = bool(earlier) and errors[sweeps] > 0.85 * earlier[-1]
    return errors[sweeps] < goal or (stalled and errors[sweeps] < tolerated(goal, sweeps))


def ppi_error(ppi: Array) -> float:
    """The root mean square standard error of the PPIs that are not near 0 or 1, from (chains, ...) PPIs."""
    if len(ppi) < 2:
        return np.nan
    uncertain = np.abs(ppi.mean(axis=0) - 0.5) < 0.4
    return np.sqrt(ppi[:, uncertain].var(axis=0, ddof=1).mean() / len(ppi)) if uncertain.any() else 0.0


def fdr_threshold(ppi: Array, fdr: float) -> float:
    """The lowest cut at which the PPIs above it have a mean of at least 1 - `fdr`. Ties stay together."""
    values, counts = np.unique(np.append(ppi, 0), return_counts=True)
    values, counts = values[::-1], counts[::-1]
    rate = np.cumsum((1 - values) * counts) / np.cumsum(counts)
    return float(values[min(int((rate <= fdr).sum()), len(values) - 1)])
