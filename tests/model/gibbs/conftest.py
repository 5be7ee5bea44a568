import numpy as np
import pytest

from nexon.model.gibbs.sample import sample
from nexon.model.gibbs.settings import Sampling


@pytest.fixture(scope="session")
def run():
    def fit(groups, seed=0, threads=1, covariate=None, **settings):
        return sample(
            groups,
            np.arange(1.0, len(groups) + 1) if covariate is None else covariate,
            levels=list(range(1, len(groups) + 1)),
            features=[f"F{index}" for index in range(groups[0].shape[1])],
            sampling=Sampling(**settings),
            seed=seed,
            threads=threads,
        )

    return fit
