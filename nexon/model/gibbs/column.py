"""The linear algebra of one column's update, after Wang (2015), with the inverse of Ω kept up to date."""

import math

import numpy as np

from nexon.model.estimate import Array
from nexon.model.gibbs.state import (
    COUNTS,
    DEPTH,
    DIAGONAL,
    FILLED,
    OWNER,
    PULL,
    SLOT,
    WEIGHT,
    WHOLE,
    Column,
    Indices,
    inlined,
    keep_small,
    part,
)
from nexon.model.kernels.cholesky import BAND, subtract_band
from nexon.model.kernels.jit import ZERO
from nexon.model.kernels.lanes import aligned_zeros, fill, lanes_of, load, padded, spread, store

DIAGONAL_RATE = 2.0  #: λ

#: Each row that is held back slows the reading of Σ, so many pay only once Σ has outgrown the near caches.
_FEW_HELD, _MANY_HELD = 8, 32
_SMALL = 400_000  # entries over all levels
#: Above this share of edges so many rows of Σ are read, that it pays to write both of its halves.
_DENSE = 0.08


def new_column(levels: int, features: int) -> Column:
    width = padded(features)
    depth = _FEW_HELD if levels * features**2 <= _SMALL else _MANY_HELD

    def zeros(*shape: int) -> Array:
        return aligned_zeros(int(np.prod(shape)), width).reshape(*shape, width)

    return Column(
        settled=zeros(levels, width),
        held=zeros(levels, depth),
        signed=zeros(levels, depth),
        vectors=zeros(3, levels),
        rate=np.zeros(levels),
        rows=zeros(features, levels),
        places=np.full((3, width), -1),
        factors=np.zeros(depth),
    )


def invert(column: Column, precision: Array) -> None:
    """Compute Σ afresh, so that the rounding errors of its updates do not build up."""
    features = precision.shape[1]
    for level, matrix in enumerate(precision):
        inverse = np.linalg.inv(matrix)
        column.settled[level, :features, :features] = (inverse + inverse.T) / 2
        column.vectors[DIAGONAL, level, :features] = inverse.diagonal()
    column.places[COUNTS] = 0
    column.places[COUNTS, WHOLE] = np.count_nonzero(precision) > _DENSE * precision.size


def multiply(column: Column, precision: Array, factor: float) -> None:
    """Multiply Ω by `factor`, and keep Σ its inverse."""
    precision *= factor
    for held in (column.settled, column.signed, column.vectors[DIAGONAL]):
        held /= factor


@part
def subtract_rows(out: Array, rows: Array, factors: Array, count: int) -> None:
    """out -= factors[:count] @ rows[:count]"""
    keep_small()
    width, lanes, first = len(out), lanes_of(out), 0
    while first + 4 <= count:
        a, b = spread(factors, first), spread(factors, first + 1)
        c, d = spread(factors, first + 2), spread(factors, first + 3)
        i = 0
        while i < width:
            at = first * width + i
            rest = load(out, i) - a * load(rows, at) - b * load(rows, at + width)
            store(out, i, rest - c * load(rows, at + 2 * width) - d * load(rows, at + 3 * width))
            i += lanes
        first += 4
    while first < count:
        combine(out, 1.0, out, -factors[first], rows[first])
        first += 1


@inlined
def combine(out: Array, a: float, x: Array, b: float, y: Array) -> None:
    """out = a x + b y"""
    i = 0
    while i < len(out):
        store(out, i, fill(out, a) * load(x, i) + fill(out, b) * load(y, i))
        i += lanes_of(out)


@part
def _read_row(
    out: Array, k: int, settled: Array, held: Array, signed: Array, counts: Indices, factors: Array
) -> None:
    keep_small()
    i, mirrored = 0, 0 if counts[WHOLE] else k // BAND * BAND
    while i < mirrored:
        out[i] = settled[i, k]
        i += 1
    while i < len(out):
        store(out, i, load(settled, k * len(out) + i))
        i += lanes_of(out)
    for layer in range(counts[DEPTH]):
        factors[layer] = signed[layer, k]
    subtract_rows(out, held, factors, counts[DEPTH])


@part
def open_column(column: Column, scatter: Array, j: int) -> None:
    """Take feature j out of Σ, which leaves Ω₁₁⁻¹, and find the gradient and curvature."""
    keep_small()
    settled, held, signed, vectors, rate, _, places, factors = column
    depth = places[COUNTS, DEPTH]
    for a in range(len(rate)):
        row, scaled = held[a, depth], signed[a, depth]
        _read_row(row, j, settled[a], held[a], signed[a], places[COUNTS], factors)
        rate[a] = scatter[a, j, j] + DIAGONAL_RATE
        inverse, c, i = fill(row, 1 / row[j]), fill(row, rate[a]), 0
        while i < len(row):
            slope = load(row, i) * inverse
            diagonal = load(vectors[DIAGONAL, a], i) - slope * load(row, i)
            store(scaled, i, slope)
            store(vectors[DIAGONAL, a], i, diagonal)
            store(vectors[WEIGHT, a], i, c * diagonal)
            store(vectors[PULL, a], i, c * slope - load(scatter[a, j], i))
            i += lanes_of(row)
    places[COUNTS, DEPTH] = depth + 1


@part
def slot_of(column: Column, k: int) -> int:
    """Where `column.rows` has row k of Ω₁₁⁻¹, at every level."""
    keep_small()
    settled, held, signed, _, rate, rows, places, factors = column
    if places[SLOT, k] < 0:
        slot = places[COUNTS, FILLED]
        places[SLOT, k], places[OWNER, slot], places[COUNTS, FILLED] = slot, k, slot + 1
        for a in range(len(rate)):
            _read_row(rows[slot, a], k, settled[a], held[a], signed[a], places[COUNTS], factors)
    return places[SLOT, k]


@part
def set_entries(column: Column, precision: Array, j: int, k: int, values: Array) -> None:
    """Give the pair (j, k) these values, one a level."""
    keep_small()
    rows = column.rows[slot_of(column, k)]
    for a in range(len(values)):
        pull = column.vectors[PULL, a]
        combine(pull, 1.0, pull, (precision[a, j, k] - values[a]) * column.rate[a], rows[a])
        precision[a, j, k] = precision[a, k, j] = values[a]


@part
def close_column(
    column: Column, precision: Array, scatter: Array, j: int, gammas: Array, moments: Array
) -> None:
    """Draw the diagonal from `gammas`, put feature j back into Σ, and add the column to `moments`.

    Every feature that is linked to j must have a slot.
    """
    keep_small()
    _, held, _, vectors, rate, _, places, _ = column
    depth, filled = places[COUNTS, DEPTH], places[COUNTS, FILLED]
    for a in range(len(rate)):
        product = held[a, depth]  # Ω₁₁⁻¹ w
        combine(product, -1 / rate[a], vectors[PULL, a], -1 / rate[a], scatter[a, j])
        diagonal = schur = 2 * gammas[a] / rate[a]
        for slot in range(filled):
            k = places[OWNER, slot]
            diagonal += precision[a, j, k] * product[k]
        precision[a, j, j] = diagonal
        moments[a, j, j] += diagonal
        for slot in range(filled):
            k = places[OWNER, slot]
            moments[a, j, k] += precision[a, j, k] / (
                1.0 if k < j else -math.sqrt(diagonal * precision[a, k, k])
            )
        product[j] = -1
        _hold(column, a, depth, -1 / schur)
    for slot in range(filled):
        places[SLOT, places[OWNER, slot]] = -1
    places[COUNTS, DEPTH], places[COUNTS, FILLED] = (depth + 1) % held.shape[1], 0


@inlined
def _hold(column: Column, a: int, depth: int, scale: float) -> None:
    """Take scale × x xᵀ from a level's Σ, where x is `held[a, depth]`. Settle all at the last row."""
    held, signed, diagonal, i = column.held[a], column.signed[a], column.vectors[DIAGONAL, a], 0
    while i < len(diagonal):
        slope = load(held[depth], i) * fill(held, scale)
        store(signed[depth], i, slope)
        store(diagonal, i, load(diagonal, i) - slope * load(held[depth], i))
        i += lanes_of(held)
    top = ZERO
    while depth + 1 == len(held) and top < len(diagonal):
        first = ZERO if column.places[COUNTS, WHOLE] else top
        subtract_band(column.settled[a], top, first, signed, held, depth + 1)
        top += BAND


@inlined
def entry_of_inverse(column: Column, a: int, j: int, k: int) -> float:
    """Σ_jk, between the updates of columns."""
    entry = column.settled[a, j, k] if j < k else column.settled[a, k, j]
    for layer in range(column.places[COUNTS, DEPTH]):
        entry -= column.signed[a, layer, j] * column.held[a, layer, k]
    return entry


@part
def shift_twins(
    column: Column, precision: Array, j: int, k: int, values: Array, ratios: Array, levels: Array
) -> None:
    """Give a pair these values by adding t u uᵀ to Ω. `ratios` has u_j/u_k, and `levels` 1/(uᵀΣu)."""
    keep_small()
    settled, held, signed, _, _, _, places, factors = column
    depth = places[COUNTS, DEPTH]
    for a in range(len(values)):
        change, ratio = values[a] - precision[a, j, k], ratios[a]
        precision[a, j, k] = precision[a, k, j] = values[a]
        precision[a, j, j] += change * ratio
        precision[a, k, k] += change / ratio
        # Rows are held two at a time, so the second is kept with a scale of zero.
        for turn in range(2):
            out = held[a, depth + turn]
            _read_row(out, k if turn else j, settled[a], held[a], signed[a], places[COUNTS], factors)
        combine(held[a, depth], ratio, held[a, depth], 1.0, held[a, depth + 1])
        step = change if ratio > 0 else -change
        for turn in range(2):
            _hold(column, a, depth + turn, 0.0 if turn else step / abs(ratio) / (1 + step / levels[a]))
    places[COUNTS, DEPTH] = (depth + 2) % held.shape[1]
