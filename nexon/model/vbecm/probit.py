"""The joint model's variational step: the probit of an edge is ζ + aβ.

The paper cycles through closed-form updates, which crawl. Here the same fixed point is reached by Newton
steps on each pair's (ζ, β), and by solving for the precision of β outright.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, ndtr

from nexon.model.estimate import Array
from nexon.model.kernels.jit import kernel, lean_kernel
from nexon.model.settings import Prior

Positions = NDArray[np.intp]

MAX_STEPS = 1000

#: Pairs that are taken together, so that their scratch arrays stay in the nearest cache.
CHUNK = 256

_PER_UNIT, _REACH = 256, 20
_POINTS = np.arange(_PER_UNIT * _REACH + 1) / _PER_UNIT
#: Φ(-x) and φ(x) on a grid. A short Taylor series from the nearest point is five times as fast as erfc.
_NORMAL = np.column_stack([ndtr(-_POINTS), np.exp(-(_POINTS**2) / 2) / np.sqrt(2 * np.pi)])


class Probit:
    """The variational posterior of δ (as `ppi`), ζ, β and σ."""

    def __init__(self, pairs: int, covariate: Array, prior: Prior) -> None:
        self.covariate, self.prior = covariate, prior
        self.ppi = np.zeros((len(covariate), pairs))
        self.zeta = np.full(pairs, float(prior.zeta_mean))
        self.beta = np.zeros(pairs)
        self._shape = prior.beta_shape + pairs / 2
        self.beta_precision = self._beta_precision()  #: E[σ⁻²]

    def update_pairs(self, factor: Array, tol: float) -> None:
        """q(δ, z), q(ζ) and q(β): each pair's optimum, given its Bayes factors and E[σ⁻²]."""
        self._used = self.beta_precision
        state = factor, self.covariate, self.zeta, self.beta, self.ppi
        prior = float(self.prior.zeta_mean), float(self.prior.zeta_variance), self.beta_precision
        resting, moving = _screen_pairs(*state, *prior, tol / len(self.beta), _NORMAL)
        self._pairs_bound = resting + _settle_pairs(moving, *state, *prior, tol / len(self.beta), _NORMAL)

    def update_shared(self, tol: float) -> bool:
        """q(σ⁻²). Returns whether it has settled."""
        self.beta_precision = self._beta_precision()
        return self._beta_bound(self.beta_precision) - self._beta_bound(self._used) < tol / 10

    def bound(self, factor: Array) -> float:
        """The terms of the ELBO that involve the probit, as `update_pairs` left them."""
        tau_zeta = len(self.covariate) + 1 / self.prior.zeta_variance
        return self._pairs_bound + self._beta_bound(self._used) - len(self.beta) * (1 + np.log(tau_zeta)) / 2

    def _beta_precision(self) -> float:
        """E[σ⁻²] = α/b, where b depends on it through τ_β: the positive root of a quadratic."""
        spread, rate = self.covariate @ self.covariate, self.prior.beta_rate + self.beta @ self.beta / 2
        linear = rate * spread - self.prior.beta_shape
        return float((np.sqrt(linear**2 + 4 * rate * self._shape * spread) - linear) / (2 * rate))

    def _beta_bound(self, precision: float) -> float:
        shape, pairs = self._shape, len(self.beta)
        tau_beta = precision + self.covariate @ self.covariate
        rate = self.prior.beta_rate + self.beta @ self.beta / 2
        total = shape * (1 + np.log(precision / shape)) + gammaln(shape) - rate * precision
        return float(total - pairs * (1 + np.log(tau_beta)) / 2)


@kernel
def _screen_pairs(
    factor: Array,
    covariate: Array,
    zeta: Array,
    beta: Array,
    ppi: Array,
    zeta_mean: float,
    zeta_variance: float,
    beta_precision: float,
    tol: float,
    normal: Array,
) -> tuple[float, Positions]:
    """Renew every PPI. Returns the ELBO's terms for the pairs still at their optimum, and the other pairs.

    After a sweep only about one pair in twenty has to move, and this pass over all of them vectorises.
    """
    total, product, moving, count = 0.0, 1.0, np.empty(len(zeta), np.intp), 0
    marginals, room = np.empty((len(covariate), CHUNK)), np.zeros((6, CHUNK))
    for start in range(0, len(zeta), CHUNK):
        z, b = zeta[start : start + CHUNK], beta[start : start + CHUNK]
        gradient_z, gradient_b = room[0], room[1]
        for i in range(len(z)):
            gradient_z[i], gradient_b[i] = (zeta_mean - z[i]) / zeta_variance, -b[i] * beta_precision
        for level, a in enumerate(covariate):
            _include(factor[level, start:], a, z, b, ppi[level, start:], marginals[level], room, normal)
        for i in range(len(z)):
            if not gradient_z[i] ** 2 * zeta_variance + gradient_b[i] ** 2 / beta_precision < tol:
                moving[count], count = start + i, count + 1
                continue
            total -= (z[i] - zeta_mean) ** 2 / (2 * zeta_variance)
            for level in range(len(covariate)):
                product *= marginals[level, i]
                if not 1e-150 < product < 1e150:
                    total, product = total + np.log(product), 1.0
    return total + np.log(product), moving[:count]


@lean_kernel
def _include(
    factor: Array, a: float, zeta: Array, beta: Array, ppi: Array, marginals: Array, room: Array, table: Array
) -> None:
    """One level's PPIs and mean Bayes factors, and its part of the gradients, in loops that vectorise."""
    gradient_z, gradient_b, tails, densities, means, factors = (
        room[0],
        room[1],
        room[2],
        room[3],
        room[4],
        room[5],
    )
    for i in range(len(zeta)):
        means[i], factors[i] = zeta[i] + a * beta[i], factor[i]
        index = _nearest(means[i])
        tails[i], densities[i] = table[index, 0], table[index, 1]
    # Always a whole chunk: the compiler's code for a remainder rounds in another way.
    for i in range(CHUNK):
        on, off, density = _expand(means[i], tails[i], densities[i])
        marginals[i] = marginal = factors[i] * on + off
        share = 1 / marginal
        tails[i], densities[i] = factors[i] * on * share, (factors[i] - 1) * density * share
    for i in range(len(zeta)):
        ppi[i] = tails[i]
        gradient_z[i] += densities[i]
        gradient_b[i] += densities[i] * a


@kernel
def _settle_pairs(
    pairs: Positions,
    factor: Array,
    covariate: Array,
    zeta: Array,
    beta: Array,
    ppi: Array,
    zeta_mean: float,
    zeta_variance: float,
    beta_precision: float,
    tol: float,
    normal: Array,
) -> float:
    """Optimise these pairs' ζ, β and PPIs. Returns their terms of the ELBO, but for β's prior."""
    total, product = 0.0, 1.0
    for pair in pairs:
        z, b = zeta[pair], beta[pair]
        for step in range(MAX_STEPS):
            gradient_z, gradient_b = (zeta_mean - z) / zeta_variance, -b * beta_precision
            logs, running = 0.0, product
            for level in range(len(covariate)):
                on, off, density = _normal(z + covariate[level] * b, normal)
                marginal = factor[level, pair] * on + off
                share = 1 / marginal
                ppi[level, pair] = factor[level, pair] * on * share
                slope = (factor[level, pair] - 1) * density * share
                gradient_z += slope
                gradient_b += slope * covariate[level]
                # Logarithms are slow, so the marginals are multiplied until they near the range's end.
                running *= marginal
                if not 1e-150 < running < 1e150:
                    logs, running = logs + np.log(running), 1.0
            if gradient_z**2 * zeta_variance + gradient_b**2 / beta_precision < tol or step == MAX_STEPS - 1:
                break
            zz, zb, bb, reach = 1 / zeta_variance, 0.0, beta_precision, 0.0
            for level in range(len(covariate)):
                a, p = covariate[level], ppi[level, pair]
                m = z + a * b
                on, off, density = _normal(m, normal)
                up, down = density / on, density / off
                curvature = max(p * up * (up + m) + (1 - p) * down * (down - m), 0.0)
                zz, zb, bb = zz + curvature, zb + a * curvature, bb + a * a * curvature
            determinant = zz * bb - zb * zb
            move_z = (bb * gradient_z - zb * gradient_b) / determinant
            move_b = (zz * gradient_b - zb * gradient_z) / determinant
            # Within this reach the curvature cannot double, so the step cannot lower the ELBO.
            for a in covariate:
                reach = max(reach, abs(move_z + a * move_b) * (1 + abs(z + a * b)) / 0.6)
            z, b = z + move_z / max(reach, 1.0), b + move_b / max(reach, 1.0)
        zeta[pair], beta[pair] = z, b
        total, product = total + logs - (z - zeta_mean) ** 2 / (2 * zeta_variance), running
    return total + np.log(product)


@kernel
def _normal(m: float, table: Array) -> tuple[float, float, float]:
    """Φ(m), Φ(-m) and φ(m)."""
    index = _nearest(m)
    return _expand(m, table[index, 0], table[index, 1])


@kernel
def _nearest(m: float) -> np.uint32:
    return np.uint32(min(abs(m), _REACH) * _PER_UNIT + 0.5)


@kernel
def _expand(m: float, tail: float, density: float) -> tuple[float, float, float]:
    """The same, from Φ(-x) and φ(x) at the grid's point nearest to |m|."""
    x = _nearest(m) / _PER_UNIT
    h = min(abs(m), _REACH) - x
    second, third = (x * x - 1) / 2, x * (3 - x * x) / 6
    tail = tail - density * h * (1 + h * (-x / 2 + h * (second / 3 + h * third / 4)))
    density *= 1 + h * (-x + h * (second + h * third))
    return (1 - tail, tail, density) if m > 0 else (tail, 1 - tail, density)
