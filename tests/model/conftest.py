from pathlib import Path

import numpy as np
import pytest

from nexon.model.normalise import normalise

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="session")
def reference():
    """Inputs, and what the authors' R package returns for them."""

    def read(name, folder=FIXTURES):
        case = dict(np.load(folder / f"{name}.npz"))
        case["covariate"] = np.unique(case["level"]).astype(float)
        case["groups"] = [case["X"][case["level"] == level] for level in case["covariate"]]
        return case

    return read


@pytest.fixture(scope="session")
def draw():
    """Correlated samples for each of `sizes`. Unless z-scored, their variances differ a hundredfold."""

    def groups(seed, features, sizes, how="zscore"):
        rng = np.random.default_rng(seed)
        mixing = np.eye(features) + rng.normal(size=(features, features)) * (
            rng.random((features, features)) < 0.12
        )
        mixing *= rng.uniform(0.2, 2, features)
        return [normalise(rng.normal(size=(size, features)) @ mixing, how) for size in sizes]

    return groups
