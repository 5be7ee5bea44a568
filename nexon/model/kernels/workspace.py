"""The arrays that a sweep over the columns of Ω works in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from nexon.model.estimate import Array
from nexon.model.kernels.lanes import VECTOR_BYTES, aligned_zeros, padded

#: From this many features H outgrows the processor's nearer caches, and it pays to hold more changes back.
LARGE = 300

#: The changes held back from a large H: the fastest number for each width of vector.
HELD = 32 if VECTOR_BYTES == 64 else 16


class Workspace(NamedTuple):
    """Arrays padded with zeros. Between sweeps, `settled` is H = (Ω + κI)⁻¹ and nothing is held."""

    settled: Array
    held: Array
    signed: Array
    target: Array  #: the right-hand side of a column's system
    product: Array  #: H times the target
    column: Array  #: w
    image: Array  #: H times w
    slack: Array  #: d/(a - d) for an entry that is set apart, and 0 for the rest
    apart: NDArray[np.uint64]  #: the positions of those entries
    factor: Array  #: room for the Cholesky factor of Woodbury's system
    pivots: Array
    weights: Array  #: that system's solution
    apart_held: Array  #: room for those entries of `held`
    apart_signed: Array
    refining: Array  #: the vectors of conjugate gradients
    spare: Array  #: for a product that is not needed


def is_large(features: int) -> bool:
    return features >= LARGE


def workspace(inverse: Array, dtype: DTypeLike) -> Workspace:
    features = len(inverse)
    width = padded(features, dtype)
    depth = HELD if is_large(features) else 2
    target, product, column, image, slack, pivots, weights, spare = aligned_zeros(8, width, dtype)
    held, signed, apart_held, apart_signed = aligned_zeros(4 * depth, width, dtype).reshape(4, depth, width)
    settled = aligned_zeros(width, width, dtype)
    settled[:features, :features] = inverse
    return Workspace(
        settled=settled,
        held=held,
        signed=signed,
        target=target,
        product=product,
        column=column,
        image=image,
        slack=slack,
        apart=np.zeros(width, np.uint64),
        factor=aligned_zeros(width, width, dtype).ravel(),
        pivots=pivots,
        weights=weights,
        apart_held=apart_held.ravel(),
        apart_signed=apart_signed.ravel(),
        refining=aligned_zeros(7, width, dtype),
        spare=spare,
    )
