"""How far two sets of edges agree. Each is a boolean array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def jaccard(one: NDArray[np.bool_], other: NDArray[np.bool_], axis: tuple[int, ...] | None = None) -> Any:
    return (one & other).sum(axis) / (one | other).sum(axis)


def f1(one: NDArray[np.bool_], other: NDArray[np.bool_]) -> float:
    return float(2 * (one & other).sum() / (one.sum() + other.sum()))
