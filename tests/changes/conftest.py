import numpy as np
import pytest


@pytest.fixture(scope="session")
def cohort():
    """Samples of correlated features with nothing changing, and their levels from 0."""

    def draw(seed, sizes=(80, 80, 80), features=20, factors=3):
        rng = np.random.default_rng(seed)
        level = np.repeat(np.arange(len(sizes)), sizes)
        shared = rng.normal(size=(len(level), factors)) @ rng.normal(size=(factors, features))
        return (shared / np.sqrt(max(factors, 1)) + rng.normal(size=shared.shape)) / np.sqrt(2), level

    return draw


@pytest.fixture(scope="session")
def correlate():
    """Give two columns each sample's own correlation, and none with the rest."""

    def plant(values, correlation, seed=0, columns=(0, 1)):
        a, b = np.random.default_rng([seed, 7]).normal(size=(2, len(values)))
        values = values.copy()
        values[:, columns[0]], values[:, columns[1]] = a, correlation * a + np.sqrt(1 - correlation**2) * b
        return values

    return plant
