"""The joint model's variational step: the probit of an edge is ζ + aβ.

The paper cycles through closed-form updates, which crawl. Here the same fixed point is reached by Newton
steps on each pair's (ζ, β), and by solving for the precision of β outright.
"""

import numpy as np
from scipy.special import gammaln, ndtr

from nexon.model.estimate import Array
from nexon.model.kernels.jit import kernel
from nexon.model.settings import Prior

MAX_STEPS = 1000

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
        prior, self._used = self.prior, self.beta_precision
        self._pairs_bound = _settle_pairs(
            factor,
            self.covariate,
            self.zeta,
            self.beta,
            self.ppi,
            prior.zeta_mean,
            prior.zeta_variance,
            self.beta_precision,
            tol / len(self.beta),
            _NORMAL,
        )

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
def _settle_pairs(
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
    """Optimise each pair's ζ, β and PPIs. Returns their terms of the ELBO, but for β's prior."""
    total, product = 0.0, 1.0
    for pair in range(len(zeta)):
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
    size = min(abs(m), _REACH)
    index = np.uint32(size * _PER_UNIT + 0.5)
    x = index / _PER_UNIT
    h, density = size - x, table[index, 1]
    second, third = (x * x - 1) / 2, x * (3 - x * x) / 6
    tail = table[index, 0] - density * h * (1 + h * (-x / 2 + h * (second / 3 + h * third / 4)))
    density *= 1 + h * (-x + h * (second + h * third))
    return (1 - tail, tail, density) if m > 0 else (tail, 1 - tail, density)
