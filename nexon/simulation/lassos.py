"""Other packages' graphical lassos, tuned by BIC without the truth. Both are optional dependencies."""

import contextlib
import io
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from nexon.model.estimate import Array
from nexon.model.pairs import to_pairs

# Penalties in units of sqrt(log P / N), from sparse to dense.
_SPARSITY = 2.8 * 0.8 ** np.arange(9)
_FUSION = (0.15, 0.35, 0.7, 1.4)

# Of 0, 0.1, 0.25 and 0.5, the γ that served each lasso best on the seeds kept for development.
_GAMMA_ALONE, _GAMMA_FUSED = 0.0, 0.25

#: A path of penalties ends once BIC has risen this many times in a row.
_PATIENCE = 2


def glasso(groups: list[Array]) -> Array:
    """scikit-learn's graphical lasso, on each level alone."""
    from sklearn.covariance import graphical_lasso
    from sklearn.exceptions import ConvergenceWarning

    def tune(values: Array) -> Array:
        covariance, sizes, unit = _moments([values])

        def fit(penalty: float) -> Array:
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                return graphical_lasso(covariance[0], penalty * unit, tol=1e-3, max_iter=30)[1][None]

        return _descend(fit, covariance, sizes, _GAMMA_ALONE)[1][0]

    return np.array([tune(values) for values in groups])


def fused_glasso(groups: list[Array]) -> Array:
    """GGLasso's fused graphical lasso, which ties each level to the next."""
    solve = _admm()
    covariance, sizes, unit = _moments(groups)
    identity = np.tile(np.eye(covariance.shape[1]), (len(groups), 1, 1))

    def tune(fusion: float) -> tuple[float, Array]:
        start = {"Omega_0": identity}

        def fit(penalty: float) -> Array:
            with contextlib.redirect_stdout(io.StringIO()):
                result, _ = solve(
                    covariance, penalty * unit, fusion * unit, "FGL", tol=1e-5, rtol=1e-3, **start
                )
            start.update(Omega_0=result["Omega"], Theta_0=result["Theta"], X_0=result["X"])
            return result["Theta"]

        return _descend(fit, covariance, sizes, _GAMMA_FUSED)

    return min(map(tune, _FUSION), key=lambda pick: pick[0])[1]


def bic(precision: Array, covariance: Array, sizes: Array, gamma: float) -> float:
    """BIC_γ, in which a value that is fused over neighbouring levels is one parameter."""
    if np.linalg.eigvalsh(precision).min() <= 0:
        return np.inf
    entries = to_pairs(precision)
    parameters = np.count_nonzero((entries != 0) & (np.diff(entries, axis=0, prepend=0) != 0))
    misfit = (covariance * precision).sum(axis=(1, 2)) - np.linalg.slogdet(precision)[1]
    return float(
        sizes @ misfit + parameters * (np.log(sizes.mean()) + 4 * gamma * np.log(precision.shape[1]))
    )


def _moments(groups: list[Array]) -> tuple[Array, Array, float]:
    sizes = np.array([len(values) for values in groups], dtype=float)
    covariance = np.array([values.T @ values / len(values) for values in groups])
    return covariance, sizes, np.sqrt(np.log(covariance.shape[1]) / sizes.mean())


def _descend(
    fit: Callable[[float], Array], covariance: Array, sizes: Array, gamma: float
) -> tuple[float, Array]:
    """The least BIC along the path of penalties, and its fit."""
    path: list[tuple[float, Array]] = []
    for penalty in _SPARSITY:
        try:
            precision = fit(penalty)
        except FloatingPointError:  # scikit-learn's word for a penalty too small for its solver
            break
        path.append((bic(precision, covariance, sizes, gamma), precision))
        if len(path) > _PATIENCE and (np.diff([score for score, _ in path[-_PATIENCE - 1 :]]) > 0).all():
            break
    return min(path, key=lambda pick: pick[0])


@cache
def _admm() -> Any:
    from gglasso.solver import admm_solver

    # GGLasso would otherwise compile these in every job, which takes longer than the job's fits.
    for name in ("prox_p", "phiplus", "trp"):
        with contextlib.suppress(AttributeError, RuntimeError):
            getattr(admm_solver, name).enable_caching()
    return admm_solver.ADMM_MGL
