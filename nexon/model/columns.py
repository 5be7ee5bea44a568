"""The maximisation step: one sweep over the columns of a precision matrix Ω, in O(P²) a column.

Column j needs w = -(c Ω₁₁⁻¹ + diag(d))⁻¹ s. Nearly every d is the spike's a = 1/ν0², and with κ = c/a

    (c Ω₁₁⁻¹ + a I)⁻¹ = (I - κ H)/a        where H = (Ω₁₁ + κ I)⁻¹.

So the kernel keeps H, not Ω⁻¹, and corrects for the few entries in the slab with Woodbury's identity. The
same equation gives c Ω₁₁⁻¹ w, for the diagonal. From one column to the next H changes by rank two, as one
feature enters it and another leaves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nexon.model.cholesky import factorise, solve, subtract_band
from nexon.model.estimate import Array
from nexon.model.inverse import add_held, add_rows, dot, hold, multiply_settled, settle, settle_and_multiply
from nexon.model.jit import ZERO, lean_kernel
from nexon.model.lanes import LANES, aligned_zeros, gather, padded, store

#: An entry with a smaller PPI is solved for with the spike's full penalty, and the excess is centred on its
#: present value. That minorises the ELBO and keeps its fixed points.
NEGLIGIBLE = 1e-3

#: Where features differ in variance no one κ suits every column, and conjugate gradients finish the solve
#: to this relative residual.
REFINED = 1e-6

#: From this many features H outgrows the processor's nearer caches, and it pays to hold more changes back.
LARGE = 600


class Workspace(NamedTuple):
    """Arrays padded with zeros. Between sweeps, `settled` is (Ω + κI)⁻¹ and nothing is held."""

    settled: Array
    held: Array
    signed: Array
    target: Array  #: the right-hand side of a column's system
    product: Array  #: H times the target
    column: Array  #: w
    image: Array  #: H times w
    slack: Array  #: d/(a - d) for an entry in the slab, and -1 for the rest
    slab: NDArray[np.uint64]  #: the positions of those entries
    factor: Array  #: room for the Cholesky factor of Woodbury's system
    pivots: Array
    weights: Array  #: that system's solution
    slab_held: Array  #: room for the slab's entries of `held`
    slab_signed: Array
    refining: Array  #: the vectors of conjugate gradients


def workspace(features: int) -> Workspace:
    width = padded(features)
    depth = 2 if features < LARGE else 32
    target, product, column, image, slack, pivots, weights = aligned_zeros(7, width)
    return Workspace(
        settled=aligned_zeros(width, width),
        held=aligned_zeros(depth, width),
        signed=aligned_zeros(depth, width),
        target=target,
        product=product,
        column=column,
        image=image,
        slack=slack,
        slab=np.zeros(width, np.uint64),
        factor=aligned_zeros(width, width).ravel(),
        pivots=pivots,
        weights=weights,
        slab_held=aligned_zeros(depth, width).ravel(),
        slab_signed=aligned_zeros(depth, width).ravel(),
        refining=aligned_zeros(7, width),
    )


@lean_kernel
def sweep_columns(
    precision: Array,
    scatter: Array,
    ppi: Array,
    size: float,
    spike: float,
    slab: float,
    rate: float,
    shift: float,
    work: Workspace,
) -> None:
    """Update `precision` column by column, and the workspace with it. `shift` is κ."""
    count = len(precision)
    settled, held, signed, target, product, column, image, slack, apart = work[:9]
    spike_penalty, slab_penalty = 1 / spike**2, 1 / slab**2
    depth, diagonal = ZERO, 0.0
    # Each turn lets the column before it enter H, so there is one turn more than there are columns.
    for turn in range(count + 1):
        j = turn % count
        c = scatter[j, j] + rate
        penalty = c / shift
        for i in range(count):
            d = spike_penalty * (1 - ppi[j, i]) + slab_penalty * ppi[j, i]
            in_slab = (ppi[j, i] > NEGLIGIBLE) & (d < penalty * (1 - NEGLIGIBLE / 2))
            slack[i] = d / (penalty - d) if in_slab else -1.0
            target[i] = scatter[j, i] - (0.0 if in_slab else (penalty - d) * precision[j, i])
        target[j] = 0
        k = ZERO
        for i in range(count):
            apart[k] = i
            k += slack[i] >= 0

        if depth == len(held) == 2:
            depth = settle_and_multiply(settled, held, signed, column, target, image, product)
        else:
            if depth + 2 > len(held):
                depth = settle(settled, held, signed, depth)
            multiply_settled(settled, column, target, image, product)
        if turn:
            add_held(image, column, held, signed, depth)
            schur = diagonal + shift - dot(column, image)
            image[turn - 1] = -1
            depth = hold(image, schur, held, signed, depth)
        if turn == count:
            break
        for i in range(len(image)):
            image[i] = settled[j, i]
        for layer in range(depth):
            weight = signed[layer, j]
            for i in range(len(image)):
                image[i] -= weight * held[layer, i]
        depth = hold(image, -image[j], held, signed, depth)

        side = (k + LANES - 1) // LANES * LANES
        factor = work.factor[: side * side].reshape(side, side)
        _factorise_slab(factor, k, depth, shift, work)
        _solve_column(j, factor, k, depth, shift, penalty, work)
        if abs(penalty / spike_penalty - 1) > REFINED:
            excess = work.refining[0]
            for i in range(count):
                d = spike_penalty * (1 - ppi[j, i]) + slab_penalty * ppi[j, i]
                excess[i] = penalty - d if i != j and slack[i] < 0 else 0.0
            _refine(precision[j], excess, j, factor, k, depth, shift, penalty, work)

        diagonal = (size - shift * dot(column, product)) / c
        for i in range(count):
            precision[j, i] = precision[i, j] = column[i]
        precision[j, j] = diagonal
    settle(settled, held, signed, depth)


@lean_kernel
def _factorise_slab(matrix: Array, k: int, depth: int, shift: float, work: Workspace) -> None:
    """Woodbury's system over κ: H on the k entries in the slab, plus their slack over κ on the diagonal."""
    side, apart = len(matrix), work.slab
    held = work.slab_held[: depth * side].reshape(depth, side)
    signed = work.slab_signed[: depth * side].reshape(depth, side)
    for a in range(k, side):
        apart[a] = 0  # any finite padding will do
    width = len(work.settled)
    for layer in range(depth):
        for left in range(0, side, LANES):
            store(held, layer * side + left, gather(work.held, layer * width, apart, left))
            store(signed, layer * side + left, gather(work.signed, layer * width, apart, left))
    for top in range(0, side, LANES):
        for a in range(top, top + LANES):
            for left in range(top, side, LANES):
                store(matrix, a * side + left, gather(work.settled, np.intp(apart[a]) * width, apart, left))
        subtract_band(matrix, top, top, signed, held, depth)
    for a in range(k):
        matrix[a, a] += work.slack[apart[a]] / shift
    factorise(matrix, k, work.pivots)


@lean_kernel
def _solve_column(
    j: int, factor: Array, k: int, depth: int, shift: float, penalty: float, work: Workspace
) -> None:
    """From the target, and `settled` times it, to w. The product becomes -c Ω₁₁⁻¹ w/κ."""
    settled, held, signed, target, product, column, image, _, apart = work[:9]
    weights, width = work.weights, len(settled)
    add_held(product, target, held, signed, depth)
    for a in range(k):
        weights[a] = target[apart[a]] / shift - product[apart[a]]
    solve(factor, k, work.pivots, weights)
    for i in range(width):
        image[i] = 0
    for a in range(k):
        image[apart[a]] = weights[a]
    add_rows(product, settled, apart, weights, k)
    add_held(product, image, held, signed, depth)
    for i in range(width):
        column[i] = (shift * product[i] - target[i] - image[i]) / penalty
    column[j] = product[j] = 0


@lean_kernel
def _refine(
    previous: Array,
    excess: Array,
    j: int,
    factor: Array,
    k: int,
    depth: int,
    shift: float,
    penalty: float,
    work: Workspace,
) -> None:
    """Conjugate gradients, preconditioned by `_solve_column`, whose matrix is too large by diag(excess)."""
    width = len(excess)
    target, step, step_product = work.target, work.column, work.product
    own = work.refining
    column, product, residual = own[1], own[2], own[3]
    direction, direction_product, curvature = own[4], own[5], own[6]
    for i in range(len(previous)):
        column[i], product[i] = step[i], step_product[i]
        residual[i] = excess[i] * (step[i] - previous[i])
        direction[i] = direction_product[i] = curvature[i] = 0
    first = last = 0.0
    for iteration in range(10 * width):
        for i in range(width):
            target[i] = -residual[i]
        multiply_settled(work.settled, target, target, work.image, step_product)
        _solve_column(j, factor, k, depth, shift, penalty, work)
        norm = dot(residual, step)
        if iteration == 0:
            first = last = norm
        if norm <= REFINED**2 * first:
            break
        for i in range(width):
            direction[i] = step[i] + norm / last * direction[i]
            direction_product[i] = step_product[i] + norm / last * direction_product[i]
            curvature[i] = residual[i] - excess[i] * step[i] + norm / last * curvature[i]
        length = norm / dot(direction, curvature)
        for i in range(width):
            column[i] += length * direction[i]
            product[i] += length * direction_product[i]
            residual[i] -= length * curvature[i]
        last = norm
    for i in range(width):
        step[i], step_product[i] = column[i], product[i]
