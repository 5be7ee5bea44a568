"""From normalised samples to a rival's result, with the warning that is due."""

import warnings

import numpy as np

from nexon.errors import ConvergenceWarning, InputError
from nexon.model.procedure import Groups
from nexon.model.threads import workers
from nexon.peers import METHODS, covdepge, graphr, mghs, ssjgl
from nexon.peers.rival import Rival

_FITS = {"graphr": graphr.fit, "ssjgl": ssjgl.fit, "mghs": mghs.fit, "covdepge": covdepge.fit}


def fit_rival(groups: Groups, method: str, seed: int) -> Rival:
    """Fit by one of `METHODS`, on one thread."""
    try:
        with workers(1):
            networks = _FITS[method](list(groups.values), groups.covariate, np.random.default_rng(seed))
        if not all(np.isfinite(values).all() for values in vars(networks).values() if values is not None):
            raise FloatingPointError("its estimates are not finite")
    except (FloatingPointError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"{METHODS[method]} broke down on these samples ({error}). That happens where features are on "
            "an extreme scale or all but copies of others, or where a level has very few samples. Z-score "
            "the features, drop the copies, merge such levels, or choose another method."
        ) from None
    if not networks.converged:
        warnings.warn(
            f"{METHODS[method]} stopped at its published cap on iterations before it had settled, so its "
            "edges may not be final.",
            ConvergenceWarning,
            stacklevel=2,
        )
    return Rival(**vars(networks), method=method, levels=groups.levels, features=groups.features)
