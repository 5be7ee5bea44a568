"""mGHS: a graphical horseshoe for each level, with a pair's entries correlated across the levels.

Busatto and Stingo (2025), "Inference of multiple high-dimensional networks with the graphical horseshoe
prior", Journal of Computational and Graphical Statistics.

A pair's entries are N(0, D R D) with D = diag √(τ_a λ_a), where the local scales √λ and each level's global
scale √τ are half-Cauchy, by way of auxiliary variables η and ζ. The levels' order plays no part. The chain
holds 1/√λ and 1/√τ, called shrinkages, as those are what it draws. M is the number of pairs.
"""

import numpy as np
from numpy.random import Generator

from nexon.model.estimate import Array, partial_correlation
from nexon.model.kernels.jit import kernel
from nexon.model.kernels.lanes import aligned_zeros, padded
from nexon.model.pairs import to_matrix
from nexon.peers.horseshoe import draw_columns, draw_tilted
from nexon.peers.rival import Networks, moments
from nexon.progress import progress

#: The first half is dropped.
SWEEPS = 10_000
_THRESHOLD_PRIOR = 2.28, 1.52  # t ~ Beta


def fit(groups: list[Array], covariate: Array, rng: Generator, sweeps: int = SWEEPS) -> Networks:
    """Posterior means. A pair is an edge where its κ = λ/(1 + λ) is above its level's threshold t."""
    chain = Chain(*moments(groups), rng)
    traced = chain.entries, chain.diagonal, chain.kappa, chain.threshold
    sums = [np.zeros_like(values) for values in traced]
    with progress("mGHS", sweeps) as tick:
        for sweep in range(sweeps):
            chain.sweep()
            if sweep >= sweeps // 2:
                for total, values in zip(sums, traced, strict=True):
                    total += values
            tick()
    entries, diagonal, kappa, threshold = (total / (sweeps - sweeps // 2) for total in sums)
    precision = to_matrix(entries) + diagonal[:, None] * np.eye(diagonal.shape[1])
    edges = to_matrix(kappa > threshold[:, None])
    return Networks(edges, to_matrix(kappa), True, partial_correlation(precision), precision)


class Chain:
    """The sampler's state, which starts from Ω = R = I and all scales 1, and its four steps."""

    def __init__(self, scatter: Array, sizes: Array, rng: Generator) -> None:
        levels, features, _ = scatter.shape
        pairs, width = features * (features - 1) // 2, padded(features, np.float32)
        self.scatter, self.sizes, self.rng = scatter, sizes, rng
        self.entries, self.diagonal = np.zeros((levels, pairs)), np.ones((levels, features))  #: of Ω
        self.local, self.local_rate = np.ones((2, levels, pairs))  #: 1/√λ and 1/η
        self.overall, self.overall_rate = np.ones((2, levels))  #: 1/√τ and 1/ζ
        self.scaled = np.zeros((levels, pairs))  #: ω/√λ
        self.correlation = np.eye(levels)  #: R
        self.kappa, self.threshold = np.full((levels, pairs), 0.5), np.full(levels, 0.5)
        #: For each level, a matrix B with BᵀB = Ω⁻¹.
        self.roots = aligned_zeros(levels * width, width, np.float32).reshape(levels, width, width)
        self.roots[:, :features, :features] = np.eye(features)
        self._covariance = aligned_zeros(width, width, np.float32)
        self._work = aligned_zeros(16, width, np.float32)
        self._pair = to_matrix(np.arange(pairs, dtype=np.uint32))

    def sweep(self) -> None:
        weights, variances = given_the_others(self.correlation)
        for level in range(len(weights)):
            self.draw_level(level, weights[level], variances[level])
        products = self.scaled @ self.scaled.T
        for level in range(len(weights)):
            self.draw_overall(level, weights[level], variances[level], products[level])
        self.draw_correlation(products)
        draw_thresholds(self.threshold, self.kappa, self.rng.beta(*_THRESHOLD_PRIOR, len(weights)), self.rng)

    def draw_level(self, a: int, weights: Array, variance: float) -> None:
        """Each column of one level's Ω in turn, and with it that column's λ and η."""
        np.matmul(self.roots[a].T, self.roots[a], out=self._covariance)
        # Given the other levels, ω/√λ is normal with this mean and precision.
        centre = (weights * self.overall / self.overall[a]) @ self.scaled
        tightness = self.overall[a] ** 2 / variance
        sample = self.scatter[a], self.sizes[a]
        matrices = self.entries[a], self.diagonal[a], self.roots[a], self._covariance
        scales = self.local[a], self.local_rate[a], self._pair
        if not draw_columns(*sample, centre, tightness, *matrices, *scales, self._work, self.rng):
            raise FloatingPointError("the chain is stuck")
        np.multiply(self.entries[a], self.local[a], out=self.scaled[a])
        self.kappa[a] = 1 / (1 + self.local[a] ** 2)

    def draw_overall(self, a: int, weights: Array, variance: float, products: Array) -> None:
        """One level's τ and ζ. `products` has the sums over pairs of its ω/√λ times each level's."""
        alpha = products[a] / (2 * variance) + self.overall_rate[a]
        beta = (weights * self.overall) @ products / variance
        if not np.isfinite(alpha + beta):
            raise FloatingPointError("the chain is stuck")
        unit = 1 / np.sqrt(2 * alpha)
        self.overall[a] = unit * draw_tilted(float(self.scaled.shape[1]), beta * unit, self.rng)
        self.overall_rate[a] = self.rng.standard_exponential() / (1 + self.overall[a] ** 2)

    def draw_correlation(self, products: Array) -> None:
        """A Metropolis step for R and τ, which proposes the covariance of ω/√λ from its inverse Wishart.

        The published step keeps the proposal's correlations and drops its variances. That does not leave
        the posterior invariant: R drifts until it is singular, and the chain is stuck. So τ moves with R,
        and its prior joins the ratio.
        """
        levels, pairs = self.scaled.shape
        # With fewer pairs than levels there is no such distribution, and the levels stay independent.
        if pairs < levels:
            return
        covariance = draw_inverse_wishart(pairs, products, self.rng)
        overall = 1 / np.sqrt(np.diag(covariance))
        correlation = covariance * np.outer(overall, overall)
        gain = (levels + 1) / 2 * (np.linalg.slogdet(correlation)[1] - np.linalg.slogdet(self.correlation)[1])
        gain += np.log(overall / self.overall).sum() - self.overall_rate @ (overall**2 - self.overall**2)
        if -self.rng.standard_exponential() < gain:
            self.correlation, self.overall = correlation, overall


def given_the_others(correlation: Array) -> tuple[Array, Array]:
    """In N(0, R), each level's regression weights r on the others, as a row, and its residual variance μ."""
    inverse = np.linalg.inv(correlation)
    variances = 1 / np.diag(inverse)
    return np.eye(len(inverse)) - inverse * variances[:, None], variances


def draw_inverse_wishart(freedom: int, scale: Array, rng: Generator) -> Array:
    """By Bartlett's factor of a standard Wishart draw."""
    factor = np.tril(rng.standard_normal(scale.shape), -1)
    factor += np.diag(np.sqrt(rng.chisquare(freedom - np.arange(len(scale)))))
    root = np.linalg.solve(factor, np.linalg.cholesky(scale).T)
    return root.T @ root


@kernel
def draw_thresholds(threshold: Array, kappa: Array, proposal: Array, rng: Generator) -> None:
    """For each level, draw z ~ Bernoulli(Φ(κ - t)) per pair, and accept a proposed t by their likelihood.

    The proposal comes from the prior, whose density still counts in the ratio, as in the authors' package.
    """
    uniform = np.empty(kappa.shape[1])
    for a in range(len(threshold)):
        old, new = threshold[a], proposal[a]
        gain = (_THRESHOLD_PRIOR[0] - 1) * np.log(new / old)
        gain += (_THRESHOLD_PRIOR[1] - 1) * np.log((1 - new) / (1 - old))
        for pair in range(len(uniform)):
            uniform[pair] = rng.random()
        # No factor is beyond 6 or 1/6, so a product of 256 cannot overflow, and saves as many logarithms.
        for first in range(0, len(uniform), 256):
            block, draws, ratio = kappa[a, first : first + 256], uniform[first : first + 256], 1.0
            for pair in range(len(block)):
                before, after = normal_cdf(block[pair] - old), normal_cdf(block[pair] - new)
                on = draws[pair] < before
                ratio *= (after if on else 1 - after) / (before if on else 1 - before)
            gain += np.log(ratio)
        if -rng.standard_exponential() < gain:
            threshold[a] = new


@kernel
def normal_cdf(x: float) -> float:
    """Φ to within 1e-10 between -1 and 1, by its Taylor series, which vectorises."""
    total = 1.0
    for n in range(9, 0, -1):
        total = 1 - total * x * x * ((2 * n - 1) / (2 * n * (2 * n + 1)))
    return 0.5 + x * total / np.sqrt(2 * np.pi)
