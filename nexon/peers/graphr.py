"""GraphR: each entry of Ω is linear in the covariate, with a spike-and-slab prior on every coefficient.

Chen, Acharyya, Luo, Ni and Baladandayuthapani (2025), "A probabilistic modeling framework for genomic
networks incorporating sample heterogeneity".

Ω_ij(x) = Σ_c β_ijc x_c, where x = (z, 1) and z is the covariate z-scored over samples. Each feature is
regressed by variational Bayes on the products of x and the other features. The regressions share one Gram
matrix and run side by side: in an array of P by 2P, row i is feature i's, and its own two columns are idle.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, expit, kve

from nexon.model.estimate import Array
from nexon.model.kernels.jit import kernel
from nexon.model.pairs import to_matrix, to_pairs
from nexon.peers.rival import Networks, moments, standardised
from nexon.progress import progress

FDR = 0.01
_TOLERANCE, _MAX_ITERATIONS = 1e-3, 1999
_INCLUSION_PRIOR = 1, 4  # π ~ Beta
_SLAB_PRIOR = 0.005  # τ ~ Gamma, with this shape and rate


class Regressions(NamedTuple):
    coefficient: Array  #: (P, P, 2) the mean of β_ijc, from the regression of feature i
    inclusion: Array  #: (P, P, 2) the probability that it is not zero
    omega: Array  #: (P,) Ω_ii, which does not depend on the covariate
    converged: bool


def fit(groups: list[Array], covariate: Array, rng: np.random.Generator) -> Networks:
    scatter, sizes = moments(groups)
    design = np.column_stack([standardised(covariate, sizes), np.ones(len(sizes))])
    features = scatter.shape[1]
    return networks(regress(scatter, sizes, design, rng.random((features, 5, 2 * (features - 1)))), design)


def regress(scatter: Array, sizes: Array, design: Array, start: Array) -> Regressions:
    """`design` has each level's x. `start` is (P, 5, 2(P - 1)): each regression's p, τ/2, v, μ and ℓ."""
    features = scatter.shape[1]
    gram = np.einsum("aij,ac,ad->icjd", scatter, design, design).reshape(2 * features, -1)
    cross = np.einsum("aij,ac->ijc", scatter, design).reshape(features, -1)
    squares = np.einsum("aii->i", scatter)
    live = ~np.eye(features, dtype=bool).repeat(2, axis=1)
    state = np.ones((5, *live.shape))
    state[:, live] = start.swapaxes(0, 1).reshape(5, -1)
    state[0] *= live
    state[1] *= 2
    variance, rows = np.empty(features), np.arange(features)
    with progress("GraphR", unit="iteration") as tick:
        for _ in range(_MAX_ITERATIONS):
            before = state[:, rows]
            after, variance[rows] = _update(before, live[rows], gram, cross[rows], squares[rows], sizes.sum())
            state[:, rows] = after
            rows = rows[(np.abs(after - before) * live[rows]).max(axis=(0, 2)) > _TOLERANCE]
            if not len(rows):
                break
            tick()
    inclusion, _, _, mean, _ = state.reshape(5, features, features, 2)
    return Regressions(inclusion * mean, inclusion, 1 / variance, not len(rows))


def _update(
    state: Array, live: NDArray[np.bool_], gram: Array, cross: Array, squares: Array, samples: float
) -> tuple[Array, Array]:
    """One iteration of some regressions. Returns their p, τ, v, μ and ℓ, and each one's mean of 1/Ω_ii."""
    inclusion, slab_precision, spread, mean, _ = state
    features, diagonal = len(gram) // 2, np.diag(gram)
    coefficient, second_moment = inclusion * mean, inclusion * (spread + mean**2)
    fitted = coefficient @ gram
    explained = (coefficient * fitted).sum(axis=1) + (second_moment - coefficient**2) @ diagonal

    sizes = ((second_moment + (1 - inclusion) / slab_precision) * live).reshape(-1, features, 2).sum(axis=1)
    slab_precision = np.tile((_SLAB_PRIOR + (features - 1) // 2) / (_SLAB_PRIOR + sizes / 2), features)
    prior_odds = digamma(_INCLUSION_PRIOR[0] + inclusion) - digamma(_INCLUSION_PRIOR[1] + 1 - inclusion)
    variance = mean_variance(explained, squares, samples / 2 + 1)
    spread = 1 / (slab_precision + variance[:, None] * diagonal)
    mean = mean.copy()
    _update_means(mean, fitted, np.ascontiguousarray(inclusion), spread, variance, gram, cross)
    inclusion = live * expit(prior_odds + np.log(spread * slab_precision) / 2 + mean**2 / (2 * spread))
    return np.array([inclusion, slab_precision, spread, mean, prior_odds]), variance


def mean_variance(explained: Array, squares: Array, order: float) -> Array:
    """The mean of 1/ω, where ω has density ∝ ω^(order - 1) exp(-(squares ω + explained/ω)/2)."""
    argument = np.sqrt(explained * squares)
    with np.errstate(all="ignore"):
        above = kve(order, argument)
        exact = np.sqrt(squares / explained) * kve(order - 1, argument) / above
    # With many samples and little signal the Bessel functions overflow, and their ratio is near this.
    return np.where(np.isfinite(above), exact, squares / (np.hypot(order, argument) + order))


@kernel
def _update_means(
    mean: Array, fitted: Array, inclusion: Array, spread: Array, variance: Array, gram: Array, cross: Array
) -> None:
    """One coefficient at a time. `fitted` follows, as the coefficients times the Gram matrix."""
    for i in range(len(mean)):
        for k in range(len(gram)):
            others = fitted[i, k] - gram[k, k] * inclusion[i, k] * mean[i, k]
            new = -spread[i, k] * (cross[i, k] + variance[i] * others)
            change = inclusion[i, k] * (new - mean[i, k])
            mean[i, k] = new
            for later in range(len(gram)):
                fitted[i, later] += change * gram[k, later]


def networks(regressions: Regressions, design: Array) -> Networks:
    """A pair has two regressions, and takes the lesser probability and the effect of greater size."""
    coefficient, inclusion, omega, converged = regressions
    terms = coefficient * design[:, None, None, :]
    correlation = -terms.sum(axis=-1) / np.sqrt(np.outer(omega, omega))
    weight = (terms**2).sum(axis=-1)
    ppi = np.divide((terms**2 * inclusion).sum(axis=-1), weight, out=np.zeros_like(weight), where=weight > 0)
    ppi = np.minimum(ppi, ppi.swapaxes(1, 2))
    return Networks(
        adjacency=to_matrix(_within_fdr(to_pairs(ppi))),
        score=ppi,
        converged=converged,
        partial_correlation=_greater(correlation).clip(-1, 1),
        beta=_greater(coefficient[..., 0]),
        beta_ppi=np.minimum(inclusion[..., 0], inclusion[..., 0].T),
    )


def _greater(directed: Array) -> Array:
    one, other = to_pairs(directed), to_pairs(directed.swapaxes(-1, -2))
    return to_matrix(np.where(np.abs(one) >= np.abs(other), one, other))


def _within_fdr(ppi: Array) -> NDArray[np.bool_]:
    """The pairs of all levels are ranked together."""
    order = np.argsort(1 - ppi, axis=None, kind="stable")
    chosen = np.empty(ppi.size, dtype=bool)
    chosen[order] = np.cumsum(1 - ppi.flat[order]) / np.arange(1, ppi.size + 1) <= FDR
    return chosen.reshape(ppi.shape)
