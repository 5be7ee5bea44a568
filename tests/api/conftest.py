from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nexon


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="session")
def study(fixtures):
    """X with named features, and an ordered categorical whose order is not alphabetical."""
    case = np.load(fixtures / "small.npz")
    X = pd.DataFrame(case["X"], columns=[f"p{20 - column}" for column in range(20)])
    return X, pd.Categorical.from_codes(case["level"].astype(int) - 1, ["low", "mid", "high"], ordered=True)


@pytest.fixture(scope="session")
def fit(study):
    return nexon.fit(*study)
