"""The paper's four rival methods: our implementations, each with its package's defaults."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nexon.peers.rival import Rival

__all__ = ["METHODS", "fit"]

#: Each method, and how its authors spell it. Snakefiles read this, so the methods are imported on first use.
METHODS = {"graphr": "GraphR", "ssjgl": "SSJGL", "mghs": "mGHS", "covdepge": "covdepGE"}


def fit(X: Any, level: Any, method: str = "graphr", seed: int = 0, *, normalise: str = "zscore") -> "Rival":
    """Estimate one network per level of an ordered covariate, by one of the rival methods.

    Args:
        X: Samples by features, as an array or DataFrame, without missing values.
        level: One per sample: numbers are the covariate's values, and an ordered categorical counts 1..A.
        method: "graphr", "ssjgl", "mghs" or "covdepge".
        seed: Of GraphR's start, mGHS's chain and covdepGE's folds. SSJGL is deterministic.
        normalise: Within level: "zscore", "centre" or "rank".

    Returns:
        A `Rival`, with `adjacency` and `score` as levels by features by features. GraphR also has `beta`.

    Raises:
        InputError: With the place of the fault, and the way out.
    """
    from nexon.api.rivals import fit_checked

    return fit_checked(X, level, method, seed, normalise)
