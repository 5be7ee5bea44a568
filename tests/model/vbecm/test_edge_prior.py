import numpy as np
import pytest
from scipy.special import ndtr

import nexon
from nexon.model.vbecm.edge_prior import zeta_prior


@pytest.mark.parametrize(("mean", "variance", "features"), [(50, 900, 30), (200, 10_000, 131), (30, 40, 10)])
def test_the_prior_has_the_moments_asked_for(mean, variance, features):
    """By quadrature: given ζ, the edge count is binomial."""
    location, spread = zeta_prior(mean, variance, features)
    nodes, weights = np.polynomial.hermite_e.hermegauss(100)
    share, weights, pairs = (
        ndtr(location + np.sqrt(spread) * nodes),
        weights / weights.sum(),
        features * (features - 1) / 2,
    )
    assert weights @ (pairs * share) == pytest.approx(mean)
    assert weights @ (pairs * share * (1 - share) + (pairs * share - mean) ** 2) == pytest.approx(variance)


@pytest.mark.parametrize(
    ("mean", "variance", "words"), [(45, 9, "45 pairs"), (9, 1, "between 7.2 and 324"), (9, 400, "between")]
)
def test_impossible_moments_are_explained(mean, variance, words):
    with pytest.raises(nexon.InputError, match=words):
        zeta_prior(mean, variance, 10)


def test_expecting_more_edges_finds_more(reference):
    case = reference("medium")
    few, many = (nexon.fit(case["X"], case["level"], 0.05, expected_edges=(mean, 1500)) for mean in (10, 600))
    assert few.adjacency.sum() < many.adjacency.sum()
