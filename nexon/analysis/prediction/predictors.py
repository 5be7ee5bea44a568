"""The methods whose predictions are compared. Each gives a Gaussian precision matrix for every level."""

import warnings
from dataclasses import replace

import numpy as np

from nexon.errors import NexonWarning
from nexon.model.estimate import Array
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings
from nexon.model.threads import workers

#: The yardsticks. They estimate one network from all samples, as if the levels did not differ.
POOLED = ("ledoit_wolf", "graphical_lasso")
METHODS = ("gibbs", "vbecm", "ssl", *POOLED)

#: The lasso's penalties, for features of unit variance. It tries them in order until one is worse.
PENALTIES = np.geomspace(0.8, 0.002, 19)
INNER_FOLDS = 3


def learn(method: str, training: Groups, settings: Settings, threads: int) -> tuple[Array, bool]:
    """(A, P, P), and whether the fit converged."""
    if method not in POOLED:
        # The cohort's own fit gives these warnings, which each fold would repeat.
        with warnings.catch_warnings(action="ignore", category=NexonWarning):
            fit = estimate(training, replace(settings, method=method), threads)
        return fit.gaussian_precision, fit.converged
    pooled = np.vstack(training.values)
    scale = pooled.std(axis=0)
    scale[scale == 0] = 1
    with workers(1):
        precision = (_ledoit_wolf if method == "ledoit_wolf" else _graphical_lasso)(pooled / scale)
    return np.broadcast_to(precision / np.outer(scale, scale), (len(training.values), *precision.shape)), True


def _ledoit_wolf(values: Array) -> Array:
    from sklearn.covariance import LedoitWolf

    return np.asarray(LedoitWolf(assume_centered=True).fit(values).precision_)


def _graphical_lasso(values: Array) -> Array:
    """At the penalty of greatest likelihood in a cross-validation within the training samples.

    scikit-learn's own search goes on to the least penalties, which are slow and lose when samples are few.
    """
    from sklearn.covariance import graphical_lasso, log_likelihood
    from sklearn.exceptions import ConvergenceWarning

    def covariance(rows: Array) -> Array:
        # The floor is for a feature that is constant in these rows.
        return rows.T @ rows / len(rows) + 1e-6 * np.eye(rows.shape[1])

    def solve(rows: Array, penalty: float) -> Array:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            return np.asarray(graphical_lasso(covariance(rows), penalty, tol=1e-2, max_iter=30)[1])

    fold = np.arange(len(values)) % INNER_FOLDS
    scores: dict[float, float] = {}
    for penalty in PENALTIES:
        try:
            fits = [solve(values[fold != k], penalty) for k in range(INNER_FOLDS)]
        except FloatingPointError:  # too near singular for its solver, as all lesser penalties are
            break
        scores[penalty] = sum(
            log_likelihood(covariance(values[fold == k]), fit) for k, fit in enumerate(fits)
        )
        if scores[penalty] < max(scores.values()):
            break
    for penalty in sorted(scores, key=scores.__getitem__, reverse=True):
        try:
            return solve(values, penalty)
        except FloatingPointError:
            continue
    return np.eye(values.shape[1])
