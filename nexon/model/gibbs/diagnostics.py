"""Whether the chains agree, and which PPIs make an edge."""

import numpy as np

from nexon.model.estimate import Array

#: Chains disagree where R-hat is above this.
RHAT_LIMIT = 1.1

#: Or where the uncertain PPIs have a Monte Carlo error above this.
PPI_ERROR_LIMIT = 0.1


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
