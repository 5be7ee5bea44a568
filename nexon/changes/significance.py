"""p-values and false discovery rates from permutations.

A statistic is an array whose row 0 is observed and whose other rows are permuted; large is extreme. Every
step treats all rows alike until the last, which keeps the tests exact.
"""

import numpy as np

from nexon.changes.arrays import Array


def p_values(statistic: Array, rounding: float = 1e-9) -> Array:
    """(1 + as extreme)/(1 + permutations). Ties, up to `rounding`, count as extreme."""
    observed = statistic[0]
    return np.mean(statistic >= observed - rounding * np.abs(observed), axis=0)


def studentise(statistic: Array, allowance: float = 0) -> Array:
    """Put columns on one scale, so that they can share a null distribution.

    If the observed row may be too high by a share of itself, the `allowance`, it is lowered by as much, and
    no column's spread is taken to be less.
    """
    mean = statistic.mean(axis=0, dtype=float)
    spread = np.hypot(statistic.std(axis=0, dtype=float), allowance * mean)
    result = statistic - mean
    result[0] -= allowance * mean
    return result / np.where(spread > 0, spread, np.inf)


def false_discovery_rates(statistic: Array) -> Array:
    """For each column, the least estimated FDR of a cut that selects it.

    The estimate is the mean number of columns past the cut over all rows, against the observed number.
    Pooling the columns lets a few hundred permutations judge thousands of pairs, where Benjamini-Hochberg on
    p-values that cannot fall below 1/(1 + permutations) would select none.
    """
    order = np.argsort(statistic[0], kind="stable")
    cuts = statistic[0, order]

    def past(row: Array) -> Array:
        return len(row) - np.searchsorted(np.sort(row), cuts)

    expected = sum(map(past, statistic)) / len(statistic)
    rates = np.empty(len(cuts))
    rates[order] = np.minimum.accumulate(np.minimum(expected / past(cuts), 1))
    return rates
