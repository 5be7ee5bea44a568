"""Solve small positive definite systems, of which a fit has hundreds of thousands.

At these sizes LAPACK spends most of its time on overhead. A matrix is square, padded with finite values to
`padded_side`, and only its tiles on and above the diagonal are read.
"""

import numpy as np

from nexon.model.estimate import Array
from nexon.model.kernels.jit import lean_kernel
from nexon.model.kernels.lanes import fill, lanes_of, load, spread, store, total

#: The rows that `subtract_band` takes at once.
BAND = 8


@lean_kernel
def padded_side(count: int, room: Array) -> int:
    """The least side with whole bands and whole lanes, for a matrix in `room`."""
    step = max(BAND, lanes_of(room))
    return (count + step - 1) // step * step


@lean_kernel
def subtract_band(matrix: Array, top: int, first: int, left: Array, right: Array, depth: int) -> None:
    """Take left[:depth].T @ right[:depth] from eight rows of `matrix`, from row `top` and column `first`.

    All three arrays have the same width.
    """
    width, lanes = matrix.shape[1], lanes_of(matrix)
    if lanes < BAND:
        # Eight rows' weights and sums would not fit the sixteen registers that come with narrow vectors.
        for column in range(first, width - lanes, 2 * lanes):
            _subtract_tile(matrix, top, column, left, right, depth)
            _subtract_tile(matrix, top + 4, column, left, right, depth)
        first = width - (width - first) % (2 * lanes)
    for column in range(first, width, lanes):
        at = top * width + column
        t0, t1 = load(matrix, at), load(matrix, at + width)
        t2, t3 = load(matrix, at + 2 * width), load(matrix, at + 3 * width)
        t4, t5 = load(matrix, at + 4 * width), load(matrix, at + 5 * width)
        t6, t7 = load(matrix, at + 6 * width), load(matrix, at + 7 * width)
        for layer in range(depth):
            row, weights = load(right, layer * width + column), layer * width + top
            t0, t1 = t0 - spread(left, weights) * row, t1 - spread(left, weights + 1) * row
            t2, t3 = t2 - spread(left, weights + 2) * row, t3 - spread(left, weights + 3) * row
            t4, t5 = t4 - spread(left, weights + 4) * row, t5 - spread(left, weights + 5) * row
            t6, t7 = t6 - spread(left, weights + 6) * row, t7 - spread(left, weights + 7) * row
        store(matrix, at, t0)
        store(matrix, at + width, t1)
        store(matrix, at + 2 * width, t2)
        store(matrix, at + 3 * width, t3)
        store(matrix, at + 4 * width, t4)
        store(matrix, at + 5 * width, t5)
        store(matrix, at + 6 * width, t6)
        store(matrix, at + 7 * width, t7)


@lean_kernel
def _subtract_tile(matrix: Array, top: int, column: int, left: Array, right: Array, depth: int) -> None:
    """The same for four rows of two vectors."""
    width, lanes = matrix.shape[1], lanes_of(matrix)
    at = top * width + column
    t0, u0 = load(matrix, at), load(matrix, at + lanes)
    t1, u1 = load(matrix, at + width), load(matrix, at + width + lanes)
    t2, u2 = load(matrix, at + 2 * width), load(matrix, at + 2 * width + lanes)
    t3, u3 = load(matrix, at + 3 * width), load(matrix, at + 3 * width + lanes)
    for layer in range(0, depth * width, width):
        near, far = load(right, layer + column), load(right, layer + column + lanes)
        weight = spread(left, layer + top)
        t0, u0 = t0 - weight * near, u0 - weight * far
        weight = spread(left, layer + top + 1)
        t1, u1 = t1 - weight * near, u1 - weight * far
        weight = spread(left, layer + top + 2)
        t2, u2 = t2 - weight * near, u2 - weight * far
        weight = spread(left, layer + top + 3)
        t3, u3 = t3 - weight * near, u3 - weight * far
    store(matrix, at, t0)
    store(matrix, at + lanes, u0)
    store(matrix, at + width, t1)
    store(matrix, at + width + lanes, u1)
    store(matrix, at + 2 * width, t2)
    store(matrix, at + 2 * width + lanes, u2)
    store(matrix, at + 3 * width, t3)
    store(matrix, at + 3 * width + lanes, u3)


@lean_kernel
def factorise(matrix: Array, count: int, pivots: Array) -> None:
    """Overwrite the first `count` rows with U, where UᵀU is the matrix; `pivots` gets 1/diag(U)."""
    width, lanes = matrix.shape[1], lanes_of(matrix)
    for top in range(0, count, BAND):
        first = top // lanes * lanes
        beyond = first + max(BAND, lanes)
        if top:
            subtract_band(matrix, top, first, matrix, matrix, top)
        for a in range(top, min(top + BAND, count)):
            pivot = matrix[a, a]
            for above in range(top, a):
                pivot -= matrix[above, a] * matrix[above, a]
            pivots[a] = 1 / np.sqrt(pivot)
            for left in range(first, beyond, lanes):
                row = load(matrix, a * width + left)
                for above in range(top, a):
                    row -= spread(matrix, above * width + a) * load(matrix, above * width + left)
                store(matrix, a * width + left, row * spread(pivots, a))
        for left in range(beyond, width, lanes):
            _finish_band(matrix, top, left, pivots)


@lean_kernel
def _finish_band(matrix: Array, top: int, left: int, pivots: Array) -> None:
    """One vector of a band's rows, to the right of its factorised block. Fixed loops, to be unrolled."""
    width = matrix.shape[1]
    at, block = top * width + left, top * width + top
    t0, t1 = load(matrix, at), load(matrix, at + width)
    t2, t3 = load(matrix, at + 2 * width), load(matrix, at + 3 * width)
    t4, t5 = load(matrix, at + 4 * width), load(matrix, at + 5 * width)
    t6, t7 = load(matrix, at + 6 * width), load(matrix, at + 7 * width)
    for a in range(BAND):
        row, weights = t0 * spread(pivots, top + a), block + a * width + a
        store(matrix, at + a * width, row)
        # The rows move up by one. The compiler drops the work on those past the band's end, which none reads.
        t0, t1 = t1 - spread(matrix, weights + 1) * row, t2 - spread(matrix, weights + 2) * row
        t2, t3 = t3 - spread(matrix, weights + 3) * row, t4 - spread(matrix, weights + 4) * row
        t4, t5 = t5 - spread(matrix, weights + 5) * row, t6 - spread(matrix, weights + 6) * row
        t6 = t7 - spread(matrix, weights + 7) * row


@lean_kernel
def solve(factor: Array, count: int, pivots: Array, vector: Array) -> None:
    """Overwrite `vector` with the solution of UᵀU x = vector, and its padding with zeros."""
    width, lanes = factor.shape[1], lanes_of(factor)
    for top in range(0, count, lanes):
        rest = load(vector, top)
        for above in range(top):
            rest -= spread(vector, above) * load(factor, above * width + top)
        store(vector, top, rest)
        for a in range(top, min(top + lanes, count)):
            value = vector[a]
            for above in range(top, a):
                value -= factor[above, a] * vector[above]
            vector[a] = value * pivots[a]
    for a in range(count, width):
        vector[a] = 0
    for top in range(width - lanes, -1, -lanes):
        for a in range(min(top + lanes, count) - 1, top - 1, -1):
            known = fill(factor, 0)
            for left in range(top + lanes, width, lanes):
                known += load(factor, a * width + left) * load(vector, left)
            value = vector[a] - total(known)
            for below in range(top + lanes - 1, a, -1):
                value -= factor[a, below] * vector[below]
            vector[a] = value * pivots[a]


@lean_kernel
def log_determinant(matrix: Array, room: Array, pivots: Array) -> float:
    """Of a symmetric matrix of any size; not finite unless it is positive definite.

    `room` and `pivots` are scratch space for the padded matrix and its diagonal.
    """
    count = len(matrix)
    side = padded_side(count, room)
    factor = room[: side * side].reshape(side, side)
    for i in range(side):
        filled = count if i < count else 0
        for j in range(filled):
            factor[i, j] = matrix[i, j]
        for j in range(filled, side):
            factor[i, j] = 0
    factorise(factor, count, pivots)
    result = 0.0
    for pivot in pivots[:count]:
        result -= 2 * np.log(pivot)
    return result
