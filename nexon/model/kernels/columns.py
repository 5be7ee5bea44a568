"""The maximisation step: one sweep over the columns of a precision matrix Ω, in O(P²) a column.

Column j needs w = -(c Ω₁₁⁻¹ + diag(d))⁻¹ s. Nearly every d is the spike's a = 1/ν0², and with κ = c/a

    (c Ω₁₁⁻¹ + a I)⁻¹ = (I - κ H)/a        where H = (Ω₁₁ + κ I)⁻¹.

So the kernel keeps H, not Ω⁻¹, and corrects for the few entries in the slab with Woodbury's identity. The
same equation gives c Ω₁₁⁻¹ w, for the diagonal. From one column to the next H changes by rank two, as one
feature enters it and another leaves.

Where most pairs are edges the roles are swapped: a is the slab's 1/ν1², and the entries in the spike are the
few that are set apart.
"""

import numpy as np

from nexon.model.estimate import Array
from nexon.model.kernels.cholesky import BAND, factorise, padded_side, solve, subtract_band
from nexon.model.kernels.inverse import (
    add_held,
    add_row,
    add_rows,
    dot,
    hold,
    is_whole,
    multiply_settled,
    read_row,
    settle,
    settle_and_multiply,
)
from nexon.model.kernels.jit import ZERO, lean_kernel
from nexon.model.kernels.lanes import fill, gather, lanes_of, store
from nexon.model.kernels.workspace import Workspace

#: An entry whose d is within this share of a is solved for with a, and the difference is centred on its
#: present value. That still raises the ELBO, and keeps its fixed points.
NEGLIGIBLE = 1e-3

#: Where features differ in variance no one κ suits every column, and conjugate gradients finish the solve
#: to this share of the column's move, or of the column itself where that is the smaller.
REFINED = 1e-6

#: Of a large H, reading this share of the rows one by one takes as long as a pass over all of it.
FEW_ROWS = 0.06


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
    dense: bool,
    first: int,
    last: int,
    work: Workspace,
) -> None:
    """Update columns `first:last` of `precision`, and the workspace. `shift` is κ: the slab's if `dense`."""
    count = len(precision)
    settled, held, signed, target, product, column, image, slack, apart = work[:9]
    spike_penalty, slab_penalty = 1 / spike**2, 1 / slab**2
    usual, sign = (slab_penalty, -1.0) if dense else (spike_penalty, 1.0)
    depth, diagonal = ZERO, 0.0
    # Each turn lets the column before it enter H, so there is one turn more than there are columns.
    for turn in range(first, last + 1):
        j = turn % count
        c = scatter[j, j] + rate
        penalty = c / shift
        for i in range(count):
            d = spike_penalty * (1 - ppi[j, i]) + slab_penalty * ppi[j, i]
            unusual = abs(usual - d) > usual * NEGLIGIBLE
            unusual &= sign * (penalty - d) > penalty * NEGLIGIBLE / 2
            slack[i] = d / (penalty - d) if unusual else 0.0
            target[i] = scatter[j, i] - (0.0 if unusual else (penalty - d) * precision[j, i])
        target[j] = slack[j] = 0
        k = ZERO
        for i in range(count):
            apart[k] = i
            k += slack[i] != 0

        if depth == len(held) == 2:
            depth = settle_and_multiply(settled, held, signed, column, target, image, product)
        else:
            if depth + 2 > len(held):
                depth = settle(settled, held, signed, depth)
            multiply_settled(settled, column, target, image, product)
        if turn > first:
            add_held(image, column, held, signed, depth)
            schur = diagonal + shift - dot(column, image)
            image[turn - 1] = -1
            depth = hold(image, schur, held, signed, depth)
        if turn == last:
            break
        read_row(image, j, settled, held, signed, depth)
        depth = hold(image, -image[j], held, signed, depth)

        side = padded_side(k, work.factor)
        factor = work.factor[: side * side].reshape(side, side)
        _factorise_apart(factor, k, depth, sign, shift, work)
        _solve_column(j, factor, k, depth, sign, shift, penalty, work)
        if abs(penalty / usual - 1) > REFINED:
            excess = work.refining[0]
            for i in range(count):
                d = spike_penalty * (1 - ppi[j, i]) + slab_penalty * ppi[j, i]
                excess[i] = penalty - d if i != j and slack[i] == 0 else 0.0
            _refine(precision[j], excess, j, factor, k, depth, shift, penalty, work)

        diagonal = (size - shift * dot(column, product)) / c
        for i in range(count):
            precision[j, i] = precision[i, j] = column[i]
        precision[j, j] = diagonal
    settle(settled, held, signed, depth)


@lean_kernel
def _factorise_apart(matrix: Array, k: int, depth: int, sign: float, shift: float, work: Workspace) -> None:
    """Woodbury's system over κ: H on the k entries apart, plus their slack over κ on the diagonal.

    It is multiplied by `sign`, which makes it positive definite.
    """
    side, apart, lanes, signs = len(matrix), work.apart, lanes_of(matrix), fill(matrix, sign)
    held = work.apart_held[: depth * side].reshape(depth, side)
    signed = work.apart_signed[: depth * side].reshape(depth, side)
    for a in range(k, side):
        apart[a] = 0  # any finite padding will do
    width = len(work.settled)
    for layer in range(depth):
        for left in range(0, side, lanes):
            store(held, layer * side + left, gather(work.held, layer * width, apart, left))
            store(signed, layer * side + left, signs * gather(work.signed, layer * width, apart, left))
    for top in range(0, k, BAND):
        first = top // lanes * lanes
        for a in range(top, top + BAND):
            for left in range(first, side, lanes):
                entries = gather(work.settled, np.intp(apart[a]) * width, apart, left)
                store(matrix, a * side + left, signs * entries)
        subtract_band(matrix, top, first, signed, held, depth)
    for a in range(k):
        matrix[a, a] += sign * work.slack[apart[a]] / shift
    factorise(matrix, k, work.pivots)


@lean_kernel
def _solve_column(
    j: int, factor: Array, k: int, depth: int, sign: float, shift: float, penalty: float, work: Workspace
) -> None:
    """From the target, and `settled` times it, to w. The product becomes -c Ω₁₁⁻¹ w/κ."""
    settled, held, signed, target, product, column, image, _, apart = work[:9]
    weights, width = work.weights, len(settled)
    add_held(product, target, held, signed, depth)
    for a in range(k):
        weights[a] = sign * (target[apart[a]] / shift - product[apart[a]])
    solve(factor, k, work.pivots, weights)
    for i in range(width):
        image[i] = 0
    for a in range(k):
        image[apart[a]] = weights[a]
    if is_whole(held):
        add_rows(product, settled, apart, weights, k)
    elif k < FEW_ROWS * width:
        for a in range(k):
            add_row(product, settled, np.intp(apart[a]), weights[a])
    else:
        multiply_settled(settled, image, image, column, work.spare)
        for i in range(width):
            product[i] += column[i]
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
    # From a nearly singular start, the move is thousands of times the size of the column that it ends at.
    whole = abs(dot(target, step))
    for i in range(len(previous)):
        column[i], product[i] = step[i], step_product[i]
        residual[i] = excess[i] * (step[i] - previous[i])
        direction[i] = direction_product[i] = curvature[i] = 0
    first = last = 0.0
    for iteration in range(10 * width):
        for i in range(width):
            target[i] = -residual[i]
        multiply_settled(work.settled, target, target, work.image, step_product)
        _solve_column(j, factor, k, depth, 1.0, shift, penalty, work)
        norm = dot(residual, step)
        if iteration == 0:
            first = last = norm
        if norm <= REFINED**2 * min(first, whole):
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
