"""One level's precision matrix, as the paper's algorithm improves it."""

import numpy as np
from scipy.linalg import lapack

from nexon.model.cholesky import log_determinant
from nexon.model.columns import sweep_columns, workspace
from nexon.model.estimate import Array
from nexon.model.jit import kernel
from nexon.model.settings import Prior

#: What `start: ridge` adds to the diagonal of the covariance. It suits z-scored data; 0.3 loses true edges.
RIDGE = 0.1

#: Beyond this log Bayes factor a PPI is 1 to every digit, and its exponential is still far from overflow.
CERTAIN = 200.0


class Network:
    """Ω for one level's normalised samples, at one spike ν0. Vectors of pairs follow `nexon.model.pairs`."""

    def __init__(self, values: Array, spike: float, prior: Prior, start: str) -> None:
        self.size, count = values.shape
        self.scatter = values.T @ values
        self.spike, self.prior = float(spike), prior
        self.precision = _invert(self.scatter / self.size, spike / self.size if start == "authors" else RIDGE)
        self._shift = spike**2 * np.exp(np.log(np.diag(self.scatter) + prior.diagonal_rate).mean())
        self._ppi = np.zeros((count, count))
        self._work = workspace(count)
        # Every sweep renews each row of this inverse, so its rounding errors do not build up.
        self._work.settled[:count, :count] = _invert(self.precision, self._shift)

    def sweep(self, ppi: Array) -> None:
        """The maximisation step, given each pair's PPI."""
        _unpack(ppi, self._ppi)
        slab, rate = float(self.prior.slab), float(self.prior.diagonal_rate)
        settings = float(self.size), self.spike, slab, rate, self._shift
        sweep_columns(self.precision, self.scatter, self._ppi, *settings, self._work)

    def evaluate(self, factor: Array) -> float:
        """Fill `factor` with each pair's Bayes factor of slab against spike.

        Returns this level's terms of the ELBO, but for the log of each pair's mean Bayes factor under the
        prior of δ, which the variational step adds.
        """
        fit = self.size * log_determinant(self.precision, self._work.factor, self._work.pivots)
        fit -= np.vdot(self.scatter, self.precision) + self.prior.diagonal_rate * self.precision.trace()
        density = _log_bayes_factors(self.precision, self.spike, float(self.prior.slab), factor)
        np.exp(factor, out=factor)
        return float(fit / 2 + density)


def _invert(matrix: Array, shift: float) -> Array:
    """(matrix + shift I)⁻¹, exactly symmetric."""
    shifted = matrix.copy()
    shifted.flat[:: len(matrix) + 1] += shift
    factor, _ = lapack.dpotrf(shifted.T, lower=True, overwrite_a=True)
    lower, _ = lapack.dpotri(factor, lower=True, overwrite_c=True)
    return np.ascontiguousarray(lower + np.tril(lower, -1).T)


@kernel
def _unpack(pairs: Array, matrix: Array) -> None:
    pair = np.uint64(0)
    for i in range(np.uint64(len(matrix))):
        for j in range(i + np.uint64(1), np.uint64(len(matrix))):
            matrix[i, j] = matrix[j, i] = pairs[pair]
            pair += np.uint64(1)


@kernel
def _log_bayes_factors(precision: Array, spike: float, slab: float, out: Array) -> float:
    """Returns the pairs' log density under the slab, less the log Bayes factors as they were stored."""
    offset, slope = np.log(spike / slab), (1 / spike**2 - 1 / slab**2) / 2
    total, start = 0.0, 0
    for i in range(len(precision)):
        row = precision[i, i + 1 :]
        target = out[start : start + len(row)]
        for j in range(len(row)):
            square = row[j] * row[j]
            target[j] = min(offset + slope * square, CERTAIN)
            total -= square / (2 * slab**2) + target[j]
        start += len(row)
    return total - len(out) * np.log(slab)
