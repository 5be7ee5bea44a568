"""SSJGL's solver: ADMM with step 1 for the fused graphical lasso, of Danaher, Wang and Witten (2014).

Most solves end at the cap, short of the minimum, and SSJGL's edges depend on that. So the iterates are those
of the published algorithm, and only the work within an iteration is made cheap.
"""

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.kernels.jit import kernel, lean_kernel

_TOLERANCE, _MAX_ITERATIONS = 1e-5, 500

#: Newton's steps towards Θ end with one that is this short, both in itself and beside ADMM's last move.
#: The error that is left is far smaller, and the next iteration mends it.
_SHORT, _SHORT_BESIDE_MOVE = 1e-3, 0.1
_MAX_NEWTON_STEPS = 4
#: While ADMM's change is above this, the rounding of single precision cannot sway when it stops.
_ROUGH = 5 * _TOLERANCE


def solve_block(covariance: Array, sizes: Array, sparsity: Array, fusion: Array) -> Array:
    """Minimise Σ_a n_a [tr(C_a Ω_a) - logdet Ω_a] + Σ_ij [sparsity Σ_a |ω_a| + fusion Σ_a<b |ω_a - ω_b|]."""
    theta = np.eye(covariance.shape[1]) / np.einsum("aii->ai", covariance)[:, None]
    return _admm(*map(np.ascontiguousarray, (covariance, sizes, sparsity, fusion, theta)))


@kernel
def _admm(covariance: Array, sizes: Array, sparsity: Array, fusion: Array, theta: Array) -> Array:
    """Θ fits the samples, its copy Z bears the penalties, and the dual W draws them together."""
    levels, features, _ = covariance.shape
    sparse, dual, step = np.zeros_like(theta), np.zeros_like(theta), np.zeros_like(theta)
    slope = np.zeros(theta.shape, np.float32)
    target, guess = np.empty_like(theta[0]), np.empty_like(theta[0])
    values, pooled, order, counts = np.empty(levels), np.empty(levels), np.arange(levels), np.arange(levels)
    single, double = np.empty((3, features, features), np.float32), np.empty((3, features, features))
    change = np.inf
    for iteration in range(_MAX_ITERATIONS):
        last_change, change = change, 0.0
        for a in range(levels):
            move = 0.0
            for i in range(features):
                for j in range(features):
                    move += step[a, i, j] ** 2
                    target[i, j] = covariance[a, i, j] - (sparse[a, i, j] - dual[a, i, j]) / sizes[a]
                    guess[i, j] = theta[a, i, j] + step[a, i, j]
            short = min(_SHORT, _SHORT_BESIDE_MOVE * np.sqrt(move) + 1e-10)
            if last_change > _ROUGH:
                found = iteration > 0 and refine_theta(guess, target, sizes[a], slope[a], short, single)
            else:
                found = refine_theta(guess, target, sizes[a], slope[a], short, double)
            if not found:
                exact_theta(guess, target, sizes[a], slope[a])
            moved, size = 0.0, 0.0
            for i in range(features):
                for j in range(features):
                    step[a, i, j] = guess[i, j] - theta[a, i, j]
                    moved += abs(step[a, i, j])
                    size += abs(theta[a, i, j])
                    theta[a, i, j] = guess[i, j]
            change += moved / size
        for i in range(features):
            for j in range(i + 1):
                for a in range(levels):
                    values[a] = theta[a, i, j] + dual[a, i, j]
                shrink(values, sparsity[i, j], fusion[i, j], order, pooled, counts)
                for a in range(levels):
                    sparse[a, i, j] = sparse[a, j, i] = values[a]
                    dual[a, i, j] = dual[a, j, i] = dual[a, i, j] + theta[a, i, j] - values[a]
        if change <= _TOLERANCE:
            break
    return sparse


@kernel
def exact_theta(theta: Array, target: Array, size: float, slope: Array) -> None:
    """Solve Θ⁻¹ - Θ/n = `target` by its eigenvectors. `slope` gets (target + 2Θ/n)⁻¹, for `refine_theta`."""
    eigenvalues, vectors = np.linalg.eigh(target)
    scaled, inverse = np.empty(theta.shape), np.empty(theta.shape)
    for i in range(len(theta)):
        for k in range(len(theta)):
            root = np.sqrt(eigenvalues[k] ** 2 + 4 / size)
            scaled[i, k] = vectors[i, k] * size * (root - eigenvalues[k]) / 2
            inverse[i, k] = vectors[i, k] / root
    np.dot(scaled, vectors.T, theta)
    np.dot(inverse, vectors.T, scaled)
    for i in range(len(theta)):
        for j in range(len(theta)):
            slope[i, j] = scaled[i, j]


@kernel
def refine_theta(theta: Array, target: Array, size: float, slope: Array, short: float, work: NDArray) -> bool:
    """The same from a close guess, by Newton's steps of two products each. Returns whether they sufficed.

    `work` is room for three matrices, and its type sets the precision of the residual.
    """
    features = len(theta)
    inverse, copy, product = work[0], work[1], work[2]
    residual, step = np.empty_like(slope), np.empty_like(slope)
    for _ in range(_MAX_NEWTON_STEPS):
        for i in range(features):
            for j in range(features):
                inverse[i, j], copy[i, j] = target[i, j] + theta[i, j] / size, theta[i, j]
        np.dot(inverse, copy, product)
        for i in range(features):
            product[i, i] -= 1
            for j in range(features):
                residual[i, j] = product[i, j]
        np.dot(slope, residual, step)
        for i in range(features):
            for j in range(features):
                residual[i, j] = step[j, i]
        length = 0.0
        for i in range(features):
            for j in range(features):
                change = (step[i, j] + residual[i, j]) / 2
                theta[i, j] -= change
                length += change * change
        if length < short * short:
            return True
    return False


@lean_kernel
def shrink(
    values: Array, sparsity: float, fusion: float, order: NDArray, pooled: Array, counts: NDArray
) -> None:
    """The proximal map of one entry's penalties, on its values at the levels. The rest is scratch space."""
    levels = len(values)
    low, high, total = values[0], values[0], 0.0
    for a in range(levels):
        low, high, total = min(low, values[a]), max(high, values[a]), total + values[a]
    if high - low <= levels * fusion:
        for a in range(levels):
            values[a] = _soft_threshold(total / levels, sparsity)
        return
    for a in range(levels):
        rank = 0
        for b in range(levels):
            rank += (values[b] < values[a]) | ((values[b] == values[a]) & (b < a))
        order[rank] = a
    # Each value moves towards every other, and those that would cross are pooled.
    pools = 0
    for rank in range(levels):
        pooled[pools], counts[pools] = values[order[rank]] - fusion * (2 * rank + 1 - levels), 1
        while pools and pooled[pools - 1] * counts[pools] > pooled[pools] * counts[pools - 1]:
            pools -= 1
            pooled[pools] += pooled[pools + 1]
            counts[pools] += counts[pools + 1]
        pools += 1
    rank = 0
    for pool in range(pools):
        for _ in range(counts[pool]):
            values[order[rank]] = _soft_threshold(pooled[pool] / counts[pool], sparsity)
            rank += 1


@lean_kernel
def _soft_threshold(value: float, threshold: float) -> float:
    return value - min(max(value, -threshold), threshold)
