"""One level's precision matrix, as the paper's algorithm improves it."""

import numpy as np
from scipy.linalg import lapack

from nexon.model.estimate import Array
from nexon.model.kernels.cholesky import log_determinant
from nexon.model.kernels.columns import NEGLIGIBLE, sweep_columns
from nexon.model.kernels.jit import kernel
from nexon.model.kernels.lanes import aligned_zeros, padded
from nexon.model.kernels.workspace import is_large, workspace
from nexon.model.settings import Prior
from nexon.model.threads import give_way

#: What `start: ridge` adds to the diagonal of the covariance. It suits z-scored data; 0.3 loses true edges.
RIDGE = 0.1

#: Beyond this log Bayes factor a PPI is 1 to every digit, and its exponential is still far from overflow.
CERTAIN = 200.0

#: With the slab's κ, Ω is a correction to I/κ. Up to this ratio of the two, eight of its digits survive.
DENSE_REACH = 1e8

#: Single precision serves while the others leave more than one part in this many of each feature's variance.
SINGLE_REACH = 20


class Network:
    """Ω for one level's normalised samples, at one spike ν0. Vectors of pairs follow `nexon.model.pairs`."""

    def __init__(self, values: Array, spike: float, prior: Prior, start: str) -> None:
        self.size, count = values.shape
        self.scatter = values.T @ values
        self.spike, self.prior = float(spike), prior
        self.precision = _invert(self.scatter / self.size, spike / self.size if start == "authors" else RIDGE)
        curvatures = np.diag(self.scatter) + prior.diagonal_rate
        self._curvature = float(np.exp(np.log(curvatures).mean()))
        self._even = bool(np.ptp(curvatures) < 1e-7 * self._curvature)  # as after z-scoring
        self._ppi = np.zeros((count, count))
        self._room = aligned_zeros(padded(count) + 1, padded(count))
        self.plan: tuple[bool, type] | None = None  #: of the last sweep
        self.log_determinant = self.trace = np.nan  #: of Ω and of SΩ, when last evaluated

    def update_precision(self, ppi: Array) -> None:
        """The maximisation step: one sweep over the columns, given each pair's PPI."""
        slab, rate = float(self.prior.slab), float(self.prior.diagonal_rate)
        dense, dtype = plan = self._choose_plan(ppi)
        shift = self._curvature * (slab if dense else self.spike) ** 2
        # Every sweep renews each row of this inverse, so its rounding errors do not build up.
        if plan != self.plan:
            self.plan, self._work = plan, workspace(_invert(self.precision, shift), dtype)
        _unpack(ppi, self._ppi)
        settings = float(self.size), self.spike, slab, rate, shift, dense
        count = len(self.precision)
        half = count // 2 if is_large(count) else 0
        if half:
            sweep_columns(self.precision, self.scatter, self._ppi, *settings, 0, half, self._work)
            give_way()
        sweep_columns(self.precision, self.scatter, self._ppi, *settings, half, count, self._work)

    def _choose_plan(self, ppi: Array) -> tuple[bool, type]:
        """The cheapest accurate way to sweep: whether to set the spike's entries apart, and the type of H."""
        if not self._even:
            return False, np.float64
        diagonal, slab = self.precision.diagonal(), self.prior.slab
        outside_spike = np.count_nonzero(ppi > NEGLIGIBLE)
        if outside_spike > len(ppi) / 4 and self._curvature * slab**2 < DENSE_REACH * diagonal.min():
            outside_slab = np.count_nonzero(ppi < 1 - NEGLIGIBLE * (self.spike / slab) ** 2)
            if outside_slab < outside_spike:
                return True, np.float64
        single = is_large(len(diagonal)) and diagonal.max() * self._curvature < SINGLE_REACH * self.size
        return False, np.float32 if single else np.float64

    def evaluate(self, factor: Array) -> float:
        """Fill `factor` with each pair's Bayes factor of slab against spike.

        Returns this level's terms of the ELBO, but for the log of each pair's mean Bayes factor under the
        prior of δ, which the variational step adds.
        """
        self.log_determinant = log_determinant(self.precision, self._room[1:].ravel(), self._room[0])
        self.trace = float(np.vdot(self.scatter, self.precision))
        fit = self.size * self.log_determinant
        fit -= self.trace + self.prior.diagonal_rate * self.precision.trace()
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
