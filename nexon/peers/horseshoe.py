"""mGHS's inner loop: a column of Ω, and its local scales. A fit of 100 features draws four million of each.

A Cholesky factor for each column would take most of the time. A column is instead the solution of a linear
system with a perturbed right side, which has the same distribution. Conjugate gradients find it in a few
products, to a thousandth of a standard deviation, so single precision is ample.
Vectors are padded with zeros.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.kernels.jit import lean_kernel
from nexon.model.kernels.lanes import fill, lanes_of, load, spread, store, total

_TOLERANCE = 1e-3


@lean_kernel
def draw_columns(
    scatter: Array,
    size: float,
    centre: Array,
    tightness: float,
    entries: Array,
    diagonal: Array,
    root: Array,
    covariance: Array,
    local: Array,
    local_rate: Array,
    pair: NDArray[np.uint32],
    work: Array,
    rng: Generator,
) -> bool:
    """One level's columns in order. `covariance` is Ω⁻¹, and `root` a B with BᵀB = Ω⁻¹. False if stuck."""
    features = len(scatter)
    prior, pull, column = work[0], work[1], work[2]
    shrinkage, mean, rate, unit, tilt = work[11], work[12], work[13], work[14], work[15]
    tight = np.float32(tightness)
    for j in range(features):
        # A column's pairs are scattered, so they are copied, and the arithmetic is done on whole vectors.
        for k in range(features):
            shrinkage[k], mean[k], rate[k] = local[pair[j, k]], centre[pair[j, k]], local_rate[pair[j, k]]
        for k in range(features):
            prior[k] = tight * shrinkage[k] * shrinkage[k]
            pull[k] = tight * shrinkage[k] * mean[k] - scatter[j, k]
        diagonal[j] = draw_column(j, scatter[j, j], size, root, covariance, features, work, rng)
        for k in range(features):
            unit[k] = np.float32(1) / np.sqrt(tight * column[k] * column[k] + rate[k] + rate[k])
            tilt[k] = tight * column[k] * mean[k] * unit[k]
        if not diagonal[j] + _dot(tilt, tilt) < np.inf:
            return False
        for k in range(features):
            if k != j:
                at, drawn = pair[j, k], unit[k] * draw_tilted(1.0, np.float64(tilt[k]), rng)
                entries[at], local[at] = column[k], drawn
                local_rate[at] = rng.standard_exponential() / (1 + drawn * drawn)
    return True


@lean_kernel
def draw_column(
    j: int, rate: float, size: float, root: Array, covariance: Array, count: int, work: Array, rng: Generator
) -> float:
    """Draw w ~ N(Q⁻¹b, Q⁻¹) for Q = `rate` Ω₁₁⁻¹ + diag(d), and then Ω_jj, which is returned.

    The first rows of `work` hold d and b, and the third gets w. `root` and `covariance` follow the new Ω.
    """
    prior, pull, column, product, own, noise, mixed = (
        work[0],
        work[1],
        work[2],
        work[3],
        work[4],
        work[5],
        work[6],
    )
    # Ω₁₁⁻¹ is Ω⁻¹ less the outer product of `own`.
    scale = 1 / np.sqrt(covariance[j, j])
    for k in range(count):
        own[k] = covariance[j, k] * scale
        noise[k] = rng.standard_normal()
    _multiply(root, noise, count, mixed)
    for k in range(count):
        noise[k] = rng.standard_normal()
    # b gains noise of covariance Q, so that the solution has covariance Q⁻¹.
    along, weight = np.float32(mixed[j] * scale), np.float32(np.sqrt(rate))
    for k in range(len(pull)):
        pull[k] += weight * (mixed[k] - along * own[k]) + np.sqrt(prior[k]) * noise[k]
    if not _solve(j, np.float32(rate), covariance, count, work):
        return np.inf

    schur = 2 * rng.standard_gamma(size / 2 + 1) / rate
    result = _dot(column, product) + schur
    product[j] = -1
    weight = np.float32(1 / np.sqrt(schur))
    for k in range(len(product)):
        product[k] *= weight
        mixed[k] = product[k] - own[k]
    width, lanes = len(product), lanes_of(product)
    for i in range(count):
        gained, lost, turn = spread(product, i), spread(own, i), fill(root, np.float32(root[i, j] * scale))
        for k in range(0, width, lanes):
            at = i * width + k
            store(covariance, at, load(covariance, at) + gained * load(product, k) - lost * load(own, k))
            store(root, at, load(root, at) + turn * load(mixed, k))
    return result


@lean_kernel
def _solve(j: int, rate: np.float32, covariance: Array, count: int, work: Array) -> bool:
    """Q w = b by conjugate gradients, with Q's diagonal as preconditioner. `product` gets Ω₁₁⁻¹ w."""
    prior, residual, column, product, own = work[0], work[1], work[2], work[3], work[4]
    inverse, direction, image, pushed = work[7], work[8], work[9], work[10]
    width, lanes, zero = len(column), lanes_of(column), fill(column, 0)
    for k in range(count):
        inverse[k] = np.float32(1) / (rate * (covariance[k, k] - own[k] * own[k]) + prior[k])
    inverse[j] = 0
    for k in range(0, width, lanes):
        store(column, k, zero)
        store(product, k, zero)
        store(direction, k, load(inverse, k) * load(residual, k))
    error = _dot(direction, residual)
    for _ in range(10 * count):
        _multiply(covariance, direction, count, image)
        along = fill(column, _dot(own, direction))
        for k in range(0, width, lanes):
            part = load(image, k) - along * load(own, k)
            store(image, k, part)
            store(pushed, k, fill(column, rate) * part + load(prior, k) * load(direction, k))
        length, left = fill(column, error / _dot(direction, pushed)), zero
        for k in range(0, width, lanes):
            store(column, k, load(column, k) + length * load(direction, k))
            store(product, k, load(product, k) + length * load(image, k))
            rest = load(residual, k) - length * load(pushed, k)
            store(residual, k, rest)
            left += rest * rest * load(inverse, k)
        kept, error = fill(column, total(left) / error), total(left)
        if error < count * _TOLERANCE**2:
            return True
        for k in range(0, width, lanes):
            store(direction, k, load(inverse, k) * load(residual, k) + kept * load(direction, k))
    return False


@lean_kernel
def _multiply(matrix: Array, weights: Array, count: int, out: Array) -> None:
    """The weighted sum of the first `count` rows."""
    width, lanes = len(out), lanes_of(out)
    for k in range(0, width, lanes):
        store(out, k, fill(out, 0))
    for i in range(0, count, 8):
        w0, w1, w2, w3 = (
            spread(weights, i),
            spread(weights, i + 1),
            spread(weights, i + 2),
            spread(weights, i + 3),
        )
        w4, w5 = spread(weights, i + 4), spread(weights, i + 5)
        w6, w7 = spread(weights, i + 6), spread(weights, i + 7)
        for k in range(0, width, lanes):
            at = i * width + k
            one = load(out, k) + w0 * load(matrix, at) + w1 * load(matrix, at + width)
            two = w2 * load(matrix, at + 2 * width) + w3 * load(matrix, at + 3 * width)
            one = one + w4 * load(matrix, at + 4 * width) + w5 * load(matrix, at + 5 * width)
            two = two + w6 * load(matrix, at + 6 * width) + w7 * load(matrix, at + 7 * width)
            store(out, k, one + two)


@lean_kernel
def _dot(x: Array, y: Array) -> float:
    partial = fill(x, 0)
    for k in range(0, len(x), lanes_of(x)):
        partial += load(x, k) * load(y, k)
    return total(partial)


@lean_kernel
def draw_tilted(power: float, h: float, rng: Generator) -> float:
    """An exact draw from the density ∝ y^power exp(-(y - h)²/2) on y > 0, by rejection.

    With h = β/√(2α), y/√(2α) has the density ∝ x^power exp(-αx² + βx) of a shrinkage's conditional.
    """
    if h > 0:
        # The tangent to log y at the mode leaves a normal envelope.
        mode = (h + np.sqrt(h * h + 4 * power)) / 2
        while True:
            step, slack = rng.standard_normal(), rng.standard_exponential() / power
            # The first test is a bound on the second, and mostly saves its logarithm.
            if 2 * slack * mode * (mode + min(step, 0.0)) > step * step or (
                step > -mode and slack > step / mode - np.log(1 + step / mode)
            ):
                return mode + step
    # The tangent to -y²/2 leaves a gamma one.
    rate = (np.sqrt(h * h + 4 * power + 4) - h) / 2
    while True:
        if power == 1:
            y = (rng.standard_exponential() + rng.standard_exponential()) / rate
        else:
            y = rng.standard_gamma(power + 1) / rate
        if 2 * rng.standard_exponential() > (y - rate - h) ** 2:
            return y
