"""Move between a symmetric matrix and the vector of its M pairs, in the order of `np.triu_indices`."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Cell = TypeVar("Cell", bound=np.generic)


def to_pairs(matrix: NDArray[Cell]) -> NDArray[Cell]:
    """(..., P, P) to (..., M)."""
    return matrix[..., *np.triu_indices(matrix.shape[-1], 1)]


def to_matrix(pairs: NDArray[Cell]) -> NDArray[Cell]:
    """(..., M) to symmetric (..., P, P) with a zero diagonal."""
    count = round((1 + np.sqrt(1 + 8 * pairs.shape[-1])) / 2)
    first, second = np.triu_indices(count, 1)
    matrix = np.zeros((*pairs.shape[:-1], count, count), pairs.dtype)
    matrix[..., first, second] = matrix[..., second, first] = pairs
    return matrix
