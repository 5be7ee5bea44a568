"""NExON-Bayes: one Gaussian graphical model per level of an ordered covariate, fitted jointly."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nexon.errors import ConvergenceWarning, InputError, NexonWarning

if TYPE_CHECKING:
    from nexon.api import Fit, fit, load
    from nexon.model.gibbs.settings import Sampling
    from nexon.model.settings import Grid, Prior

__version__ = "1.0.0"
__all__ = [
    "ConvergenceWarning",
    "Fit",
    "Grid",
    "InputError",
    "NexonWarning",
    "Prior",
    "Sampling",
    "fit",
    "load",
]


def __getattr__(name: str) -> Any:
    # Snakefiles import this package for every job, and must not pay for NumPy, pandas and numba.
    if name in __all__:
        return getattr(import_module("nexon.api"), name)
    raise AttributeError(f"module 'nexon' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
