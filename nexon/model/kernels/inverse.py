"""A symmetric matrix H that changes by rank one twice a column, and is seldom written.

Memory sets the pace, not arithmetic. So changes are held back, H = `settled` - `signed`ᵀ `held` over their
first `depth` rows, and applied several at a time. Arrays are padded with zeros to whole cache lines.

A small H is kept whole, with two changes held. Of a large one only the tiles on and above the diagonal are.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.kernels.cholesky import BAND, subtract_band
from nexon.model.kernels.jit import lean_kernel
from nexon.model.kernels.lanes import fill, lanes_of, load, spread, store, total


@lean_kernel
def is_whole(held: Array) -> bool:
    return len(held) == 2


@lean_kernel
def hold(vector: Array, divisor: float, held: Array, signed: Array, depth: int) -> int:
    """Add vector vectorᵀ/divisor to H. Returns the new depth."""
    for i in range(len(vector)):
        held[depth, i] = vector[i]
        signed[depth, i] = -vector[i] / divisor
    return depth + 1


@lean_kernel
def settle(settled: Array, held: Array, signed: Array, depth: int) -> int:
    """Apply the held changes. Returns the new depth."""
    lanes = lanes_of(settled)
    for top in range(0, len(settled), BAND):
        subtract_band(settled, top, 0 if is_whole(held) else top // lanes * lanes, signed, held, depth)
    return 0


@lean_kernel
def multiply_settled(settled: Array, x: Array, y: Array, times_x: Array, times_y: Array) -> None:
    """Two products in one pass over the upper half, where each entry serves its row and its column."""
    width, lanes = len(settled), lanes_of(settled)
    for i in range(width):
        times_x[i] = times_y[i] = 0
    for i in range(0, width, 4):
        x0, x1, x2, x3 = _spread_four(x, i)
        y0, y1, y2, y3 = _spread_four(y, i)
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = fill(settled, 0)
        diagonal = i // lanes * lanes
        for m in range(diagonal, width, lanes):
            at, xm, ym = i * width + m, load(x, m), load(y, m)
            h0, h1 = load(settled, at), load(settled, at + width)
            h2, h3 = load(settled, at + 2 * width), load(settled, at + 3 * width)
            a0, a1, a2, a3 = a0 + h0 * xm, a1 + h1 * xm, a2 + h2 * xm, a3 + h3 * xm
            b0, b1, b2, b3 = b0 + h0 * ym, b1 + h1 * ym, b2 + h2 * ym, b3 + h3 * ym
            if m > diagonal:
                store(times_x, m, load(times_x, m) + x0 * h0 + x1 * h1 + x2 * h2 + x3 * h3)
                store(times_y, m, load(times_y, m) + y0 * h0 + y1 * h1 + y2 * h2 + y3 * h3)
        times_x[i] += total(a0)
        times_x[i + 1] += total(a1)
        times_x[i + 2] += total(a2)
        times_x[i + 3] += total(a3)
        times_y[i] += total(b0)
        times_y[i + 1] += total(b1)
        times_y[i + 2] += total(b2)
        times_y[i + 3] += total(b3)


@lean_kernel
def settle_and_multiply(
    settled: Array, held: Array, signed: Array, x: Array, y: Array, times_x: Array, times_y: Array
) -> int:
    """`settle` two changes and `multiply_settled`, in one pass: the faster way while H is in a near cache."""
    width, lanes = len(settled), lanes_of(settled)
    for i in range(width):
        times_x[i] = times_y[i] = 0
    for i in range(0, width, 4):
        a0, a1, a2, a3 = _spread_four(signed, i)
        b0, b1, b2, b3 = _spread_four(signed, width + i)
        x0, x1, x2, x3 = _spread_four(x, i)
        y0, y1, y2, y3 = _spread_four(y, i)
        for m in range(0, width, lanes):
            at, first, second = i * width + m, load(held, m), load(held, width + m)
            if lanes < BAND:
                # Sixteen registers cannot keep these too. Spilt to the stack, they straddle cache lines.
                a0, a1, a2, a3 = _spread_four(signed, i)
                b0, b1 = spread(signed, width + i), spread(signed, width + i + 1)
            h0 = load(settled, at) - a0 * first - b0 * second
            h1 = load(settled, at + width) - a1 * first - b1 * second
            h2 = load(settled, at + 2 * width) - a2 * first - b2 * second
            h3 = load(settled, at + 3 * width) - a3 * first - b3 * second
            store(settled, at, h0)
            store(settled, at + width, h1)
            store(settled, at + 2 * width, h2)
            store(settled, at + 3 * width, h3)
            store(times_x, m, load(times_x, m) + x0 * h0 + x1 * h1 + x2 * h2 + x3 * h3)
            store(times_y, m, load(times_y, m) + y0 * h0 + y1 * h1 + y2 * h2 + y3 * h3)
    return 0


@lean_kernel
def add_rows(product: Array, settled: Array, rows: NDArray[np.uint64], weights: Array, count: int) -> None:
    """Add a weighted sum of a whole matrix's rows. `rows` is padded with valid ones, `weights` with zeros."""
    width, lanes = len(settled), lanes_of(settled)
    for a in range(0, count, 4):
        r0, r1, r2, r3 = settled[rows[a]], settled[rows[a + 1]], settled[rows[a + 2]], settled[rows[a + 3]]
        z0, z1, z2, z3 = _spread_four(weights, a)
        for m in range(0, width, lanes):
            rest = z0 * load(r0, m) + z1 * load(r1, m) + z2 * load(r2, m) + z3 * load(r3, m)
            store(product, m, load(product, m) + rest)


@lean_kernel
def add_row(product: Array, settled: Array, row: Any, weight: float) -> None:
    """Add a multiple of one row, reading only the upper half."""
    width, lanes = len(settled), lanes_of(settled)
    diagonal = row // lanes * lanes
    for i in range(diagonal):
        product[i] += weight * settled[i, row]
    for m in range(diagonal, width, lanes):
        store(product, m, load(product, m) + fill(settled, weight) * load(settled, row * width + m))


@lean_kernel
def read_row(out: Array, row: int, settled: Array, held: Array, signed: Array, depth: int) -> None:
    """One row of H."""
    width, lanes = len(settled), lanes_of(settled)
    diagonal = 0 if is_whole(held) else row // lanes * lanes
    for i in range(diagonal):
        out[i] = settled[i, row]
    for m in range(diagonal, width, lanes):
        store(out, m, load(settled, row * width + m))
    for layer in range(depth):
        weight = spread(signed, layer * width + row)
        for m in range(0, width, lanes):
            store(out, m, load(out, m) - weight * load(held, layer * width + m))


@lean_kernel
def add_held(product: Array, x: Array, held: Array, signed: Array, depth: int) -> None:
    """Turn `settled` times x into H times x."""
    width, lanes = len(x), lanes_of(x)
    for layer in range(depth):
        partial = fill(x, 0)
        for m in range(0, width, lanes):
            partial += load(signed, layer * width + m) * load(x, m)
        weight = fill(x, total(partial))
        for m in range(0, width, lanes):
            store(product, m, load(product, m) - weight * load(held, layer * width + m))


@lean_kernel
def dot(x: Array, y: Array) -> float:
    partial = fill(x, 0)
    for i in range(0, len(x), lanes_of(x)):
        partial += load(x, i) * load(y, i)
    return total(partial)


@lean_kernel
def _spread_four(array: Array, at: int) -> tuple[Any, Any, Any, Any]:
    return spread(array, at), spread(array, at + 1), spread(array, at + 2), spread(array, at + 3)
