"""The single-network model's variational step: every pair is an edge with one probability ρ ~ Beta(1, P)."""

import numpy as np
from scipy.special import betaln, digamma

from nexon.model.estimate import Array
from nexon.model.kernels.jit import kernel

MAX_STEPS = 1000


class Bernoulli:
    """The variational posterior of δ (as `ppi`) and ρ."""

    def __init__(self, features: int) -> None:
        self.features = features
        self.ppi = np.zeros((1, features * (features - 1) // 2))
        self._log_odds = 0.0

    def update(self, factor: Array, tol: float) -> float:
        """Settle on these Bayes factors, and return the terms of the ELBO that involve δ and ρ."""
        pairs = factor.size
        for _ in range(MAX_STEPS):
            used = self._log_odds
            edges = _include(factor[0], np.exp(used), self.ppi[0])
            self._log_odds = digamma(1 + edges) - digamma(self.features + pairs - edges)
            if (1 + edges) * (self._log_odds - used) ** 2 < tol / 100:
                break
        marginals = np.log1p(factor * np.exp(used)).sum()
        return float(marginals - edges * used + betaln(1 + edges, self.features + pairs - edges))


@kernel
def _include(factor: Array, odds: float, ppi: Array) -> float:
    total = 0.0
    for pair in range(len(factor)):
        ppi[pair] = factor[pair] * odds / (1 + factor[pair] * odds)
        total += ppi[pair]
    return total
