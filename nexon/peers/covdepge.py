"""covdepGE: spike-and-slab regressions in which samples count by the nearness of their covariates.

Helwig, Dasgupta, Zhao, Mallick and Pati (2024), "Algorithm 1045: a covariate-dependent approach to Gaussian
graphical modeling in R", ACM Transactions on Mathematical Software.

The method fits each feature once for every sample. Samples of one level have the same weights, so one fit a
level gives them all. A coefficient is N(0, σ² s) with probability π, and else 0. K is P - 1, and the fits at
several settings of (π, σ², s) run side by side, in arrays of levels by settings by K.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, softmax, xlogy

from nexon.model.estimate import Array
from nexon.peers.lasso import cross_validated_counts
from nexon.peers.rival import Networks, moments, standardised
from nexon.progress import progress

_POINTS, _FLOOR = 5, 1e-5  # of each of the three grids
_TRIAL_ITERATIONS, _MAX_ITERATIONS, _TOLERANCE = 10, 100, 1e-5
_START = 0.2
_FOLDS = 10


class _Regression(NamedTuple):
    """One feature on the others, in each level's weighted scatter matrix."""

    gram: Array  #: (A, K, K)
    cross: Array  #: (A, 1, K)
    squares: Array  #: (A, 1)
    sizes: Array  #: (A,)


def fit(groups: list[Array], covariate: Array, rng: np.random.Generator) -> Networks:
    values = np.vstack(groups)
    counts = cross_validated_counts(values, rng.permutation(len(values)) % _FOLDS)
    inclusion, converged = regress(groups, covariate, np.maximum(np.minimum(counts, values.shape[1] - 2), 1))
    ppi = (inclusion + inclusion.swapaxes(1, 2)) / 2
    return Networks(ppi > 0.5, ppi, converged)


def level_weights(covariate: Array, sizes: Array) -> Array:
    """(A, A): the weight of a sample of level b in the fit of level a, by a kernel of adaptive width."""
    z, samples = standardised(covariate, sizes), sizes.sum()
    distance = z[:, None] - z
    lower, upper = np.quantile(z.repeat(sizes.astype(int)), [0.25, 0.75])
    pilot = 0.9 * min(1, (upper - lower) / 1.35) * samples**-0.2 or 1
    density = np.exp(-((distance / pilot) ** 2) / 2) @ sizes / (np.sqrt(2 * np.pi) * samples * pilot)
    weights = np.exp(-((distance / pilot) ** 2) * density[:, None] / 2)
    return samples * weights / (weights @ sizes)[:, None]


def regress(groups: list[Array], covariate: Array, counts: NDArray[np.int64]) -> tuple[Array, bool]:
    """(A, P, P) inclusion probabilities α, where row i is the regression of feature i; and if all settled.

    `counts` has each feature's expected number of neighbours, which sets the top of its grid of π.
    """
    centre = np.vstack(groups).mean(axis=0)
    scatter, sizes = moments([values - centre for values in groups])
    weighted = np.tensordot(level_weights(covariate, sizes), scatter, 1)
    variances = np.einsum("aii->i", scatter) / (sizes.sum() - 1)
    inclusion, converged = np.zeros_like(scatter), True
    # Updating all coefficients at once diverges at many settings. Their bound is then the worst.
    with progress("covdepGE", len(counts), "feature") as tick, np.errstate(all="ignore"):
        for i, count in enumerate(counts):
            others = np.delete(np.arange(len(counts)), i)
            gram = np.ascontiguousarray(weighted[:, others][:, :, others])
            regression = _Regression(gram, weighted[:, None, i, others], weighted[:, None, i, i], sizes)
            share = count / len(others)
            tops = share, 1.5 * variances[i], 25 / (share * variances[others].sum())
            grid = np.meshgrid(*(np.linspace(_FLOOR, top, _POINTS) for top in tops), indexing="ij")
            inclusion[:, i, others], settled = _average_over_grid(regression, np.reshape(grid, (3, -1, 1)))
            converged &= settled
            tick()
    return inclusion, converged


def _average_over_grid(regression: _Regression, grid: Array) -> tuple[Array, bool]:
    """For each π, continue the best of short trials at each (σ², s); then weigh the π by their bounds."""
    shape = (len(regression.sizes), grid.shape[1], regression.gram.shape[1])
    inclusion, mean = np.full(shape, _START), np.zeros(shape)
    _iterate(regression, grid, inclusion, mean, _TRIAL_ITERATIONS)
    trials = (regression.sizes @ _bound(regression, grid, inclusion, mean)).reshape(_POINTS, -1)
    best = trials.argmax(axis=1) + trials.shape[1] * np.arange(_POINTS)
    grid, inclusion, mean = grid[:, best], inclusion[:, best], mean[:, best]
    settled = _iterate(regression, grid, inclusion, mean, _MAX_ITERATIONS)
    weights = softmax(_bound(regression, grid, inclusion, mean), axis=1)
    # A fit without weight changes nothing, whatever became of it.
    counted = (weights > _TOLERANCE).any(axis=0)
    return np.einsum("as,ask->ak", weights, np.nan_to_num(inclusion)), bool(settled[counted].all())


def _slab_variances(regression: _Regression, grid: Array) -> tuple[Array, Array]:
    """A coefficient's variance in the slab, v, and the log of its ratio to the prior's."""
    _, noise, slab = grid
    shrunk = 1 / (np.einsum("akk->ak", regression.gram)[:, None] + 1 / slab)
    return noise * shrunk, np.log(shrunk / slab)


def _iterate(
    regression: _Regression, grid: Array, inclusion: Array, mean: Array, most: int
) -> NDArray[np.bool_]:
    """Update α and μ in place, each setting until it settles. Returns which did."""
    spread, log_ratio = _slab_variances(regression, grid)
    odds, gain = logit(grid[0]) + log_ratio / 2, spread / grid[1]
    coupling = regression.gram * (1 - np.eye(regression.gram.shape[1]))
    moving = np.arange(grid.shape[1])
    for _ in range(most):
        before = inclusion[:, moving]
        new_mean = gain[:, moving] * (regression.cross - (before * mean[:, moving]) @ coupling)
        after = expit(odds[:, moving] + new_mean**2 / (2 * spread[:, moving]))
        inclusion[:, moving], mean[:, moving] = after, new_mean
        moving = moving[regression.sizes @ ((after - before) ** 2).sum(axis=2) >= _TOLERANCE**2]
        if not len(moving):
            break
    return ~np.isin(np.arange(grid.shape[1]), moving)


def _bound(regression: _Regression, grid: Array, inclusion: Array, mean: Array) -> Array:
    """(A, settings): each level's ELBO."""
    share, noise, slab = grid
    spread, log_ratio = _slab_variances(regression, grid)
    coefficient, second_moment, exclusion = inclusion * mean, spread + mean**2, 1 - inclusion
    prior = inclusion * (1 + log_ratio - second_moment / (noise * slab)) / 2
    prior += xlogy(inclusion, share) + xlogy(exclusion, 1 - share)
    prior -= xlogy(inclusion, inclusion) + xlogy(exclusion, exclusion)
    misfit = coefficient * (coefficient @ regression.gram - 2 * regression.cross)
    misfit += np.einsum("akk->ak", regression.gram)[:, None] * (inclusion * second_moment - coefficient**2)
    bound = prior.sum(axis=2) - (regression.squares + misfit.sum(axis=2)) / (2 * noise[:, 0])
    bound -= regression.sizes.sum() // 2 * np.log(2 * np.pi * noise[:, 0])
    return np.where(np.isfinite(bound), bound, -np.finfo(float).max / regression.sizes.sum() / 2)
