"""The prior of ζ from a belief about the number of edges."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri, owens_t

from nexon.errors import InputError


def zeta_prior(mean: float, variance: float, features: int) -> tuple[float, float]:
    """n0 and t0² for an edge count with this mean and variance."""
    pairs = features * (features - 1) // 2
    if not 0 < mean < pairs:
        raise InputError(
            f"`expected_edges` has a mean of {mean:g}, but {features} features have {pairs:,} pairs. "
            f"Give a mean between 0 and {pairs:,}."
        )
    share = mean / pairs
    h = ndtri(share)

    def count_variance(slope: float) -> float:
        """At slope = 1/√(1 + 2 t0²), which runs from 1 to 0 as t0² grows."""
        return pairs * (pairs - 1) * (share - 2 * owens_t(h, slope)) - mean**2 + mean

    least, most = count_variance(1), count_variance(1e-6)
    if not least < variance < most:
        raise InputError(
            f"`expected_edges` has a variance of {variance:g}, which no prior gives with a mean of {mean:g} "
            f"and {features} features. Give a variance between {least:.6g} and {most:.6g}."
        )
    slope = brentq(lambda slope: count_variance(slope) - variance, 1e-6, 1, xtol=1e-15)
    zeta_variance = (1 / slope**2 - 1) / 2
    return float(h * np.sqrt(1 + zeta_variance)), float(zeta_variance)
