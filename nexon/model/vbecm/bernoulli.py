"""The single-network model's variational step: every pair is an edge with one probability ρ ~ Beta(1, P)."""

import numpy as np
from scipy.special import betaln, digamma

from nexon.model.estimate import Array
from nexon.model.kernels.jit import kernel


class Bernoulli:
    """The variational posterior of δ (as `ppi`) and ρ."""

    def __init__(self, features: int) -> None:
        self.features = features
        self.ppi = np.zeros((1, features * (features - 1) // 2))
        self._log_odds = 0.0

    def update_pairs(self, factor: Array, tol: float) -> None:
        """q(δ), given the Bayes factors and ρ."""
        self._used = self._log_odds
        self._edges = _include(factor[0], np.exp(self._used), self.ppi[0])

    def update_shared(self, tol: float) -> bool:
        """q(ρ). Returns whether it has settled."""
        self._log_odds = digamma(1 + self._edges) - digamma(self.features + self.ppi.size - self._edges)
        return bool((1 + self._edges) * (self._log_odds - self._used) ** 2 < tol / 100)

    def bound(self, factor: Array) -> float:
        """The terms of the ELBO that involve δ and ρ."""
        marginals, edges = _log_marginals(factor[0], np.exp(self._used)), self._edges
        return float(marginals - edges * self._used + betaln(1 + edges, self.features + factor.size - edges))


@kernel
def _include(factor: Array, odds: float, ppi: Array) -> float:
    total = 0.0
    for pair in range(len(factor)):
        ppi[pair] = factor[pair] * odds / (1 + factor[pair] * odds)
        total += ppi[pair]
    return total


@kernel
def _log_marginals(factor: Array, odds: float) -> float:
    """Σ log(1 + factor × odds). Logarithms are slow, so terms are multiplied until they near overflow."""
    total, product = 0.0, 1.0
    for pair in range(len(factor)):
        product *= 1 + factor[pair] * odds
        if product > 1e200:
            total, product = total + np.log(product), 1.0
    return total + np.log(product)
