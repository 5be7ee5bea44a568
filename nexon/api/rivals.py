"""Check the arguments of `nexon.peers.fit`."""

from typing import Any

from nexon.api.options import check_choice, check_count
from nexon.api.samples import make_groups
from nexon.model.normalise import NORMALISATIONS
from nexon.peers import METHODS
from nexon.peers.procedure import fit_rival
from nexon.peers.rival import Rival


def fit_checked(X: Any, level: Any, method: Any, seed: Any, normalise: Any) -> Rival:
    # The papers write "GraphR" and "mGHS".
    method = check_choice("method", method.lower() if isinstance(method, str) else method, list(METHODS))
    seed = check_count("seed", seed, least=0)
    groups = make_groups(X, level, check_choice("normalise", normalise, NORMALISATIONS), False)
    return fit_rival(groups, method, seed)
