"""The paper's algorithm in plain NumPy, equation by equation.

It is the oracle of the tests and the yardstick of the benchmarks, so it shares no code with the fast
implementation, and must not be optimised.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, digamma, expit, gammaln, log_ndtr, xlogy

from nexon.model.estimate import Array
from nexon.model.settings import Prior, Solver

MAX_PASSES = 1000


class Baseline(NamedTuple):
    precision: Array
    ppi: Array
    beta: Array
    zeta: Array
    elbo: Array


def fit_joint(
    groups: Sequence[Array], covariate: Array, spike: Array, prior: Prior, solver: Solver
) -> Baseline:
    """The joint model, on each level's normalised samples."""
    scatter = [values.T @ values for values in groups]
    sizes = [len(values) for values in groups]
    precision = np.array([_start(*level, solver) for level in zip(scatter, sizes, spike, strict=True)])
    upper = np.triu_indices(precision.shape[1], 1)
    pairs = len(upper[0])
    a, spikes = covariate[:, None], spike[:, None]
    n0, t0 = prior.zeta_mean, prior.zeta_variance
    zeta, beta = np.full(pairs, n0), np.zeros(pairs)
    tau_beta, tau_zeta, alpha = 1.0, len(groups) + 1 / t0, prior.beta_shape + pairs / 2

    def probit_bound() -> float:
        m, log_tau = zeta + a * beta, digamma(alpha) - np.log(b)
        total = np.sum(p * log_ndtr(m) + (1 - p) * log_ndtr(-m) - (1 / tau_zeta + a**2 / tau_beta) / 2)
        total -= np.sum(((zeta - n0) ** 2 + 1 / tau_zeta) / t0 + np.log(tau_zeta)) / 2
        total += np.sum(log_tau - alpha / b * (beta**2 + 1 / tau_beta) - np.log(tau_beta)) / 2
        total += (prior.beta_shape - alpha) * log_tau - (prior.beta_rate - b) * alpha / b
        total += gammaln(alpha) - alpha * np.log(b)
        return total + _mixture_bound(precision[:, *upper], p, spikes, prior)

    elbo: list[float] = []
    while not _settled(elbo, solver.tol, solver.max_sweeps):
        inner: list[float] = []
        while not _settled(inner, solver.tol, MAX_PASSES):
            m = zeta + a * beta
            log_on, log_off, log_density = log_ndtr(m), log_ndtr(-m), -(m**2 + np.log(2 * np.pi)) / 2
            p = expit(_evidence(precision[:, *upper], spikes, prior) + log_on - log_off)
            z = m + p * np.exp(log_density - log_on) - (1 - p) * np.exp(log_density - log_off)
            b = prior.beta_rate + np.sum(beta**2 + 1 / tau_beta) / 2
            zeta = (z.sum(axis=0) - beta * a.sum() + n0 / t0) / tau_zeta
            tau_beta = alpha / b + np.sum(a**2)
            beta = ((a * z).sum(axis=0) - zeta * a.sum()) / tau_beta
            inner.append(probit_bound())
        likelihood = 0.0
        for level, size in enumerate(sizes):
            sweep(precision[level], scatter[level], size, _square(p[level]), spike[level], prior)
            likelihood += _likelihood(precision[level], scatter[level], size, prior)
        elbo.append(likelihood + probit_bound())
    return Baseline(
        precision, np.array([_square(row) for row in p]), _square(beta), _square(zeta), np.array(elbo)
    )


def fit_single(values: Array, spike: float, prior: Prior, solver: Solver) -> Baseline:
    """The single-network model (SSL), on one level's normalised samples."""
    size, features = values.shape
    scatter = values.T @ values
    precision = _start(scatter, size, spike, solver)
    upper = np.triu_indices(features, 1)
    log_odds = 0.0

    def bound() -> float:
        return _mixture_bound(precision[upper], p, spike, prior) + betaln(
            1 + p.sum(), features + (1 - p).sum()
        )

    elbo: list[float] = []
    while not _settled(elbo, solver.tol, solver.max_sweeps):
        inner: list[float] = []
        while not _settled(inner, solver.tol, MAX_PASSES):
            p = expit(_evidence(precision[upper], spike, prior) + log_odds)
            log_odds = digamma(1 + p.sum()) - digamma(features + (1 - p).sum())
            inner.append(bound())
        sweep(precision, scatter, size, _square(p), spike, prior)
        elbo.append(_likelihood(precision, scatter, size, prior) + bound())
    zeros = np.zeros_like(precision)
    return Baseline(precision, _square(p), zeros, zeros, np.array(elbo))


def sweep(precision: Array, scatter: Array, size: int, ppi: Array, spike: float, prior: Prior) -> None:
    """The maximisation step: update each column of `precision` in turn."""
    penalty = ppi / prior.slab**2 + (1 - ppi) / spike**2
    for j in range(len(precision)):
        rest = np.delete(np.arange(len(precision)), j)
        inverse = np.linalg.inv(precision[np.ix_(rest, rest)])
        c = scatter[j, j] + prior.diagonal_rate
        w = -np.linalg.solve(c * inverse + np.diag(penalty[rest, j]), scatter[rest, j])
        precision[rest, j] = precision[j, rest] = w
        precision[j, j] = w @ inverse @ w + size / c


def _start(scatter: Array, size: int, spike: float, solver: Solver) -> Array:
    ridge = spike / size if solver.start == "authors" else 0.1
    return np.asarray(np.linalg.inv(scatter / size + ridge * np.eye(len(scatter))), dtype=float)


def _settled(trace: list[float], tol: float, cap: int) -> bool:
    return len(trace) >= cap or (len(trace) > 1 and abs(trace[-1] - trace[-2]) < tol)


def _evidence(omega: Array, spike: Array | float, prior: Prior) -> Array:
    return np.log(spike / prior.slab) + omega**2 * (1 / spike**2 - 1 / prior.slab**2) / 2


def _mixture_bound(omega: Array, p: Array, spike: Array | float, prior: Prior) -> float:
    penalty = p / prior.slab**2 + (1 - p) / spike**2
    entropy = -xlogy(p, p) - xlogy(1 - p, 1 - p)
    return np.sum(-p * np.log(prior.slab) - (1 - p) * np.log(spike) - penalty * omega**2 / 2 + entropy)


def _likelihood(precision: Array, scatter: Array, size: int, prior: Prior) -> float:
    fit = size * np.linalg.slogdet(precision)[1] - np.sum(scatter * precision)
    return (fit - prior.diagonal_rate * np.trace(precision)) / 2


def _square(pairs: Array) -> Array:
    features = round((1 + np.sqrt(1 + 8 * len(pairs))) / 2)
    matrix = np.zeros((features, features))
    matrix[np.triu_indices(features, 1)] = pairs
    return matrix + matrix.T
