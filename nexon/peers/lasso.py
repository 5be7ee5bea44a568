"""The cross-validated lasso by which covdepGE guesses how many neighbours each feature has."""

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.kernels.jit import kernel

_PENALTIES = 100
_TOLERANCE, _MAX_PASSES = 1e-7, 10_000


def cross_validated_counts(values: Array, fold: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each feature, how many of the others a lasso keeps. `fold` numbers each sample's fold from 0.

    The penalty is the largest whose error is within one standard error of the least.
    """
    samples, features = values.shape
    weights = np.bincount(fold) / samples
    # The last "fold" holds nothing out, and gives the count.
    parts = [_fold_moments(values[fold != k], values[fold == k]) for k in range(len(weights) + 1)]
    training, held_out, variances = map(np.array, zip(*parts, strict=True))
    steps = np.geomspace(1, 1e-4 if samples >= features else 1e-2, _PENALTIES)
    counts = np.zeros(features, dtype=np.int64)
    for i in range(features):
        largest = np.abs(np.delete(training[-1, i], i)).max()
        # With -1 at the response, a row of `weight` gives the residual, but for its sign.
        weight = np.zeros((len(parts), features))
        weight[:, i] = -1
        slope, path, least = training[:, i].copy(), [], (np.inf, 0.0)
        for step in steps:
            _descend(training, i, step * largest * np.sqrt(variances[-1, i] / variances[:, i]), weight, slope)
            errors = (variances[:, i] * (weight[:, None] @ held_out @ weight[..., None]).ravel())[:-1]
            error = weights @ errors
            path.append((error, np.count_nonzero(weight[-1]) - 1))
            least = min(least, (error, np.sqrt(weights @ (errors - error) ** 2 / (len(errors) - 1))))
            # Past its least, the error rises towards that of least squares, and the fits are the slowest.
            if error > least[0] + least[1]:
                break
        counts[i] = next(count for error, count in path if error <= least[0] + least[1])
    return counts


def _fold_moments(training: Array, held_out: Array) -> tuple[Array, Array, Array]:
    """The second moments of both sets of samples on the scale of the first, and that one's variances."""
    centre, variances = training.mean(axis=0), training.var(axis=0)
    variances[variances == 0] = 1
    one, other = ((part - centre) / np.sqrt(variances) for part in (training, held_out))
    return one.T @ one / len(one), other.T @ other / max(len(other), 1), variances


@kernel
def _descend(correlation: Array, response: int, penalties: Array, weight: Array, slope: Array) -> None:
    """Coordinate descent in every fold. `slope` follows, as each feature's covariance with the residual."""
    folds, features = weight.shape
    for fold in range(folds):
        for _ in range(_MAX_PASSES):
            largest = 0.0
            for k in range(features):
                free = weight[fold, k] + slope[fold, k]
                # The first penalty equals the largest slope, which rounding must not let in.
                size = max(abs(free) - penalties[fold] * (1 + 1e-12), 0.0)
                change = np.copysign(size, free) - weight[fold, k]
                if change != 0 and k != response:
                    weight[fold, k] = np.copysign(size, free)
                    for other in range(features):
                        slope[fold, other] -= change * correlation[fold, k, other]
                    largest = max(largest, change * change)
            if largest < _TOLERANCE:
                break
