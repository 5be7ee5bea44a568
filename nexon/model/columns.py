"""The maximisation step: one sweep over the columns of a precision matrix Ω, in O(P²) a column.

Column j needs w = -(c Ω₁₁⁻¹ + diag(d))⁻¹ s. Nearly every d is the spike's a = 1/ν0², and with κ = c/a

    (c Ω₁₁⁻¹ + a I)⁻¹ = (I - κ H)/a        where H = (Ω₁₁ + κ I)⁻¹.

So the kernel keeps H, not Ω⁻¹, and corrects for the few entries in the slab with Woodbury's identity. The
same equation gives c Ω₁₁⁻¹ w, for the diagonal. From one column to the next H changes by eeᵀ - llᵀ, as one
feature enters and another leaves; that change is held back, and applied in the one pass over H that a column
needs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nexon.model.cholesky import factorise, solve
from nexon.model.estimate import Array
from nexon.model.jit import kernel
from nexon.model.lanes import LANES, aligned_zeros, fill, gather, load, padded, spread, store, total

#: An entry with a smaller PPI is solved for with the spike's full penalty, and the excess is centred on its
#: present value. That minorises the ELBO and keeps its fixed points.
NEGLIGIBLE = 1e-3

#: Where features differ in variance no one κ suits every column, and conjugate gradients finish the solve
#: to this relative residual.
REFINED = 1e-6

# The rows of the kernel's vectors. PRODUCT is H times TARGET, and IMAGE is H times COLUMN.
ENTERING, LEAVING, TARGET, PRODUCT, COLUMN, IMAGE, SLACK, PIVOTS, WEIGHTS, SLAB_ENTERING, SLAB_LEAVING = (
    range(11)
)


class Workspace(NamedTuple):
    inverse: Array  #: (Ω + κI)⁻¹ between sweeps, padded with zeros
    vectors: Array
    factor: Array  #: room for the Cholesky factor of Woodbury's system
    slab: NDArray[np.uint64]  #: the entries of a column that are solved for apart


def workspace(features: int) -> Workspace:
    width = padded(features)
    return Workspace(
        aligned_zeros(width, width),
        aligned_zeros(SLAB_LEAVING + 1, width),
        aligned_zeros(width, width).ravel(),
        np.zeros(width, np.uint64),
    )


@kernel
def sweep_columns(
    precision: Array,
    scatter: Array,
    ppi: Array,
    size: float,
    spike: float,
    slab: float,
    rate: float,
    shift: float,
    inverse: Array,
    vectors: Array,
    room: Array,
    apart: NDArray[np.uint64],
) -> None:
    """Update `precision` column by column, and with it the workspace's inverse. `shift` is κ."""
    count, width = len(precision), len(inverse)
    entering, leaving, target, product = (
        vectors[ENTERING],
        vectors[LEAVING],
        vectors[TARGET],
        vectors[PRODUCT],
    )
    column, slack = vectors[COLUMN], vectors[SLACK]
    spike_penalty, slab_penalty = 1 / spike**2, 1 / slab**2
    for i in range(width):
        entering[i] = leaving[i] = column[i] = 0
    diagonal = 1.0
    for j in range(count):
        c = scatter[j, j] + rate
        penalty = c / shift
        for i in range(count):
            d = spike_penalty * (1 - ppi[j, i]) + slab_penalty * ppi[j, i]
            is_apart = (ppi[j, i] > NEGLIGIBLE) & (d < penalty * (1 - NEGLIGIBLE / 2))
            slack[i] = d / (penalty - d) if is_apart else -1.0
            target[i] = scatter[j, i] - (0.0 if is_apart else (penalty - d) * precision[j, i])
        target[j] = 0
        k = 0
        for i in range(count):
            apart[k] = i
            k += slack[i] >= 0

        _advance(inverse, vectors, j - 1, diagonal + shift)
        for i in range(width):
            leaving[i] = inverse[j, i] + entering[j] * entering[i]
        scale = 1 / np.sqrt(leaving[j])
        for i in range(width):
            leaving[i] *= scale

        side = (k + LANES - 1) // LANES * LANES
        factor = room[: side * side].reshape(side, side)
        _gather(factor, k, inverse, vectors, apart, shift)
        factorise(factor, k, vectors[PIVOTS])
        _solve_column(j, factor, k, inverse, vectors, apart, shift, penalty)
        if abs(penalty / spike_penalty - 1) > REFINED:
            excess = np.zeros(width)
            for i in range(count):
                if i != j and slack[i] < 0:
                    excess[i] = penalty - spike_penalty * (1 - ppi[j, i]) - slab_penalty * ppi[j, i]
            _refine(precision[j], excess, j, factor, k, inverse, vectors, apart, shift, penalty)

        diagonal = (size - shift * _dot(column, product)) / c
        for i in range(count):
            precision[j, i] = precision[i, j] = column[i]
        precision[j, j] = diagonal
    _advance(inverse, vectors, count - 1, diagonal + shift)
    for i in range(width):
        leaving[i] = 0
    _advance(inverse, vectors, np.intp(-1), 1.0)


@kernel
def _advance(inverse: Array, vectors: Array, done: int, diagonal: float) -> None:
    """Apply the held change to H, form IMAGE and PRODUCT, and let column `done` (if any) enter."""
    width = len(inverse)
    entering, leaving, column, target = vectors[ENTERING], vectors[LEAVING], vectors[COLUMN], vectors[TARGET]
    image, product = vectors[IMAGE], vectors[PRODUCT]
    for i in range(width):
        image[i] = product[i] = 0
    # H is symmetric, so its rows serve as its columns, and no sum runs across lanes.
    for i in range(0, width, 4):
        e0, e1, e2, e3 = (
            spread(entering, i),
            spread(entering, i + 1),
            spread(entering, i + 2),
            spread(entering, i + 3),
        )
        l0, l1, l2, l3 = (
            spread(leaving, i),
            spread(leaving, i + 1),
            spread(leaving, i + 2),
            spread(leaving, i + 3),
        )
        w0, w1, w2, w3 = (
            spread(column, i),
            spread(column, i + 1),
            spread(column, i + 2),
            spread(column, i + 3),
        )
        t0, t1, t2, t3 = (
            spread(target, i),
            spread(target, i + 1),
            spread(target, i + 2),
            spread(target, i + 3),
        )
        for m in range(0, width, LANES):
            at, up, down = i * width + m, load(entering, m), load(leaving, m)
            h0 = load(inverse, at) + e0 * up - l0 * down
            h1 = load(inverse, at + width) + e1 * up - l1 * down
            h2 = load(inverse, at + 2 * width) + e2 * up - l2 * down
            h3 = load(inverse, at + 3 * width) + e3 * up - l3 * down
            store(inverse, at, h0)
            store(inverse, at + width, h1)
            store(inverse, at + 2 * width, h2)
            store(inverse, at + 3 * width, h3)
            store(image, m, load(image, m) + w0 * h0 + w1 * h1 + w2 * h2 + w3 * h3)
            store(product, m, load(product, m) + t0 * h0 + t1 * h1 + t2 * h2 + t3 * h3)
    if done >= 0:
        scale = 1 / np.sqrt(diagonal - _dot(column, image))
        for i in range(width):
            entering[i] = image[i] * scale
        entering[done] = -scale


@kernel
def _gather(
    matrix: Array, k: int, inverse: Array, vectors: Array, apart: NDArray[np.uint64], shift: float
) -> None:
    """Woodbury's system: κH on the k entries that are apart, plus d/(a - d) on the diagonal."""
    side = len(matrix)
    entering, leaving = vectors[SLAB_ENTERING], vectors[SLAB_LEAVING]
    for a in range(side):
        if a >= k:  # any finite padding will do
            apart[a] = apart[0]
        entering[a], leaving[a] = vectors[ENTERING, apart[a]], vectors[LEAVING, apart[a]]
    for a in range(k):
        row, up, down = inverse[apart[a]], spread(entering, a), spread(leaving, a)
        for left in range(a // LANES * LANES, side, LANES):
            entries = gather(row, apart, left) + up * load(entering, left) - down * load(leaving, left)
            store(matrix, a * side + left, entries * fill(shift))
    for a in range(k * side, side * side, LANES):
        store(matrix, a, fill(0.0))
    for a in range(k):
        matrix[a, a] += vectors[SLACK, apart[a]]


@kernel
def _solve_column(
    j: int,
    factor: Array,
    k: int,
    inverse: Array,
    vectors: Array,
    apart: NDArray[np.uint64],
    shift: float,
    penalty: float,
) -> None:
    """From TARGET and PRODUCT to COLUMN, w. PRODUCT becomes -c Ω₁₁⁻¹ w/κ."""
    width = len(inverse)
    entering, leaving, target, product = (
        vectors[ENTERING],
        vectors[LEAVING],
        vectors[TARGET],
        vectors[PRODUCT],
    )
    column, weights = vectors[COLUMN], vectors[WEIGHTS]
    up, down = _dot(entering, target), _dot(leaving, target)
    for a in range(k):
        i = apart[a]
        weights[a] = shift * (product[i] + up * entering[i] - down * leaving[i]) - target[i]
    solve(factor, k, vectors[PIVOTS], weights)
    for a in range(k):
        target[apart[a]] -= weights[a]
    for a in range(0, k, 4):
        r0, r1, r2, r3 = (
            inverse[apart[a]],
            inverse[apart[a + 1]],
            inverse[apart[a + 2]],
            inverse[apart[a + 3]],
        )
        z0, z1, z2, z3 = (
            spread(weights, a),
            spread(weights, a + 1),
            spread(weights, a + 2),
            spread(weights, a + 3),
        )
        for m in range(0, width, LANES):
            store(
                product,
                m,
                load(product, m) - z0 * load(r0, m) - z1 * load(r1, m) - z2 * load(r2, m) - z3 * load(r3, m),
            )
    up, down = _dot(entering, target), _dot(leaving, target)
    for i in range(width):
        product[i] += up * entering[i] - down * leaving[i]
        column[i] = (shift * product[i] - target[i]) / penalty
    column[j] = product[j] = 0


@kernel
def _refine(
    previous: Array,
    excess: Array,
    j: int,
    factor: Array,
    k: int,
    inverse: Array,
    vectors: Array,
    apart: NDArray[np.uint64],
    shift: float,
    penalty: float,
) -> None:
    """Conjugate gradients, preconditioned by `_solve_column`, whose matrix is too large by diag(excess)."""
    width = len(inverse)
    target, step, step_product = vectors[TARGET], vectors[COLUMN], vectors[PRODUCT]
    work = np.zeros((6, width))
    column, product, residual = work[0], work[1], work[2]
    direction, direction_product, curvature = work[3], work[4], work[5]
    for i in range(len(previous)):
        column[i], product[i] = step[i], step_product[i]
        residual[i] = excess[i] * (step[i] - previous[i])
    first = last = 0.0
    for iteration in range(10 * width):
        for i in range(width):
            target[i] = -residual[i]
        for i in range(width):
            step_product[i] = _dot(inverse[i], target)
        _solve_column(j, factor, k, inverse, vectors, apart, shift, penalty)
        norm = _dot(residual, step)
        if iteration == 0:
            first = last = norm
        if norm <= REFINED**2 * first:
            break
        for i in range(width):
            direction[i] = step[i] + norm / last * direction[i]
            direction_product[i] = step_product[i] + norm / last * direction_product[i]
            curvature[i] = residual[i] - excess[i] * step[i] + norm / last * curvature[i]
        length = norm / _dot(direction, curvature)
        for i in range(width):
            column[i] += length * direction[i]
            product[i] += length * direction_product[i]
            residual[i] -= length * curvature[i]
        last = norm
    for i in range(width):
        step[i], step_product[i] = column[i], product[i]


@kernel
def _dot(x: Array, y: Array) -> float:
    partial = fill(0.0)
    for i in range(0, len(x), LANES):
        partial += load(x, i) * load(y, i)
    return total(partial)
