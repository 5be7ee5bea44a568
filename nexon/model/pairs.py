"""Move between a symmetric matrix and the vector of its M pairs, in the order of `np.triu_indices`."""

import numpy as np

from nexon.model.estimate import Array


def to_pairs(matrix: Array) -> Array:
    """(..., P, P) to (..., M)."""
    return matrix[..., *np.triu_indices(matrix.shape[-1], 1)]


def to_matrix(pairs: Array) -> Array:
    """(..., M) to symmetric (..., P, P) with a zero diagonal."""
    count = round((1 + np.sqrt(1 + 8 * pairs.shape[-1])) / 2)
    first, second = np.triu_indices(count, 1)
    matrix = np.zeros((*pairs.shape[:-1], count, count), pairs.dtype)
    matrix[..., first, second] = matrix[..., second, first] = pairs
    return matrix
