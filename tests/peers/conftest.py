from types import SimpleNamespace

import numpy as np
import pytest

from nexon.archive import read_archive
from nexon.peers.rival import moments


@pytest.fixture(scope="session")
def answers(pytestconfig):
    """What the R packages return for `small`, by method."""
    folder = pytestconfig.rootpath / "tests/fixtures/peers"
    return {path.stem: read_archive(path) for path in folder.glob("*.npz")}


@pytest.fixture(scope="session")
def small(answers):
    """Simulated: 20 features, and three levels of unequal size."""
    X, level = answers["graphr"]["X"], answers["graphr"]["level"]
    groups = [X[level == a] for a in (1, 2, 3)]
    scatter, sizes = moments(groups)
    return SimpleNamespace(
        X=X, level=level, groups=groups, covariate=np.arange(1.0, 4), scatter=scatter, sizes=sizes
    )
