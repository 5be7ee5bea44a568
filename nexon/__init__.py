"""NExON-Bayes: one Gaussian graphical model per level of an ordered covariate, fitted jointly."""

import gc
import os
import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from nexon import peers
from nexon.errors import ConvergenceWarning, InputError, NexonWarning

if TYPE_CHECKING:
    from nexon.api.changes import Changes, changes
    from nexon.api.fitting import Fit, fit, load
    from nexon.api.prediction import cross_validate
    from nexon.api.reading import Reading, read
    from nexon.model.gibbs.settings import Sampling
    from nexon.model.settings import Grid, Prior

__version__ = "1.1.0"
__all__ = [
    "Changes",
    "ConvergenceWarning",
    "Fit",
    "Grid",
    "InputError",
    "NexonWarning",
    "Prior",
    "Reading",
    "Sampling",
    "changes",
    "cross_validate",
    "fit",
    "load",
    "peers",
    "read",
]

# Set by the `nexon` command. A short job is mostly imports, and a fifth of their time is a vain search for
# garbage. `step` puts the threshold back.
if os.environ.get("NEXON_JOB"):
    gc.set_threshold(100_000)

#: Each name is imported when it is first used. Snakefiles import this package for every job, and must not
#: pay for NumPy, pandas and numba.
_HOMES = {
    "Changes": "nexon.api.changes",
    "Fit": "nexon.api.fitting",
    "Grid": "nexon.model.settings",
    "Prior": "nexon.model.settings",
    "Reading": "nexon.api.reading",
    "Sampling": "nexon.model.gibbs.settings",
    "changes": "nexon.api.changes",
    "cross_validate": "nexon.api.prediction",
    "fit": "nexon.api.fitting",
    "load": "nexon.api.fitting",
    "read": "nexon.api.reading",
}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name in _HOMES:
            return getattr(import_module(_HOMES[name]), name)
        raise AttributeError(f"module 'nexon' has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the folder nexon/changes would otherwise hide the function `nexon.changes`.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*__all__, "__version__"]


sys.modules[__name__].__class__ = _Package
