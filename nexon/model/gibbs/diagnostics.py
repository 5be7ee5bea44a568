"""Whether the chains agree, and which PPIs make an edge."""

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array

#: Chains disagree where R-hat is above this.
RHAT_LIMIT = 1.1

#: Unless the halves of all chains have means this close, as a share of the quantity's scale. Thousands of
#: edges pin their count down so tightly that R-hat is high for differences that move no PPI visibly.
NEGLIGIBLE = 0.02

#: Or where the uncertain PPIs have a Monte Carlo error above this.
PPI_ERROR_LIMIT = 0.1

_FIRST_STALL = 400  # sweeps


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


def disagreeing(trace: Array, rhat: Array) -> NDArray[np.bool_]:
    """(K,): the quantities of `Chain.monitor` on which the chains differ both clearly and materially."""
    high, half = rhat > RHAT_LIMIT, trace.shape[1] // 2
    if not high.any():
        return high
    halves = np.vstack([trace[:, :half].mean(axis=1), trace[:, half:].mean(axis=1)])
    *edges, _, size, _, _ = halves.mean(axis=0)
    # Changes are what a user looks for, so they are held to half as much. Tail weights reach 0.4.
    allowed = NEGLIGIBLE * np.array([*edges, np.mean(edges) / 2, size, 1, 0.4])
    allowed[:-3] = np.maximum(allowed[:-3], 1)  # one pair, however few the edges
    return high & (halves.std(axis=0, ddof=1) > allowed)


def precise_enough(errors: dict[int, float], goal: float) -> bool:
    """Whether the latest of the PPIs' errors, by sweeps, meets the goal or has come to rest near it.

    Chains can each keep to their own account of a few doubtful pairs, and more sweeps then gain nothing.
    """
    sweeps = max(errors)
    earlier = [errors[then] for then in errors if _FIRST_STALL / 2 <= then <= sweeps / 2]
    # Twice the sweeps should leave 0.71 of the error.
    stalled = bool(earlier) and errors[sweeps] > 0.85 * earlier[-1]
    return errors[sweeps] < goal or (stalled and errors[sweeps] < min(2 * goal, PPI_ERROR_LIMIT))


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
