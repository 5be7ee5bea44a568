"""The mathematics, against plain loops, finite differences, enumeration and SciPy."""

from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nexon.changes.gene_sets import leading_eigenvalues
from nexon.changes.leads import gaussian_correlation
from nexon.changes.pairs import scan_pairs
from nexon.changes.replicates import Replicates
from nexon.changes.residuals import scan_residuals
from nexon.changes.ridge import RidgeInverse
from nexon.changes.scores import normal_scores, pair_correlations
from nexon.changes.shapes import find_shapes
from nexon.changes.shuffles import plan_shuffling
from nexon.changes.significance import false_discovery_rates

seeds = st.integers(0, 10**6)
pytestmark = pytest.mark.filterwarnings("ignore::nexon.NexonWarning")


def replicates_of(values, level, strata=None, subject=None, count=49):
    shuffling = plan_shuffling(level, strata, subject)
    shapes = find_shapes(
        shuffling.covariance, np.arange(level.max() + 1.0), list("ABCDEF"[: level.max() + 1])
    )
    return Replicates(shuffling, shapes, normal_scores(values, level), count, seed=0)


@given(seeds, st.floats(0, 0.3))
def test_scores_and_correlations_are_those_of_scipy_and_pandas(seed, gaps):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(30, 4)).round(1)
    values[rng.random(values.shape) < gaps] = np.nan
    ranks = stats.rankdata(values, axis=0, nan_policy="omit")
    expected = stats.norm.ppf((ranks - 0.375) / (np.isfinite(values).sum(axis=0) + 0.25))
    scores = normal_scores(values, np.zeros(30, int))
    np.testing.assert_allclose(scores, stats.zscore(expected, nan_policy="omit"), atol=1e-9)
    first, second = np.triu_indices(4, 1)
    expected = pd.DataFrame(scores).corr().to_numpy()[first, second]
    np.testing.assert_allclose(pair_correlations(scores, first, second), expected, atol=1e-9)


def test_a_pair_s_line_is_the_trend_of_its_influence_function(cohort):
    values, level = cohort(1, sizes=(50, 50, 50), features=6)
    replicates, scores = replicates_of(values, level), normal_scores(values, level)
    trend = (level - 1) / np.linalg.norm(level - 1)
    for first, second in combinations(range(6), 2):
        a, b = scores[:, first], scores[:, second]
        influence = a * b - np.mean(a * b) * (a * a + b * b) / 2
        expected = trend @ influence / influence.std(ddof=1) * np.sqrt(49 / 50)
        observed = replicates.pairs(np.array([first]), np.array([second])).observed[0]
        assert observed @ replicates.shapes.directions[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("design", ["plain", "strata", "subjects"])
def test_the_coordinates_have_variance_1_over_all_shuffles(design):
    level = {"subjects": [0, 0, 1, 1, 1, 2, 2, 0, 1, 2]}.get(design, [0, 1, 2, 0, 1, 2, 2])
    strata = np.array([0, 0, 0, 1, 1, 1, 1]) if design == "strata" else None
    subject = np.array([0, 0, 1, 2, 2, 3, 3, 4, 4, 4]) if design == "subjects" else None
    shuffling = plan_shuffling(np.array(level), strata, subject)
    shapes = find_shapes(shuffling.covariance, np.arange(3.0), list("ABC"))
    blocks = np.split(shuffling.level, shuffling.block_starts[1:-1])
    deals = [()]
    for block in blocks:
        deals = [(*dealt, *own) for dealt in deals for own in set(permutations(block))]
    assert len(deals) == shuffling.distinct
    assert set(map(tuple, shuffling.deal(5000, np.random.default_rng(0)))) == set(deals)
    values = np.concatenate([stats.zscore(np.arange(len(block)) ** 2.0, ddof=1) for block in blocks])
    coordinates = np.array([values @ shapes.basis[list(deal)] for deal in deals])
    np.testing.assert_allclose(coordinates.T @ coordinates / len(deals), np.eye(2), atol=1e-9)


def test_the_scan_is_a_plain_loop_over_pairs_and_replicates(cohort):
    values, level = cohort(2, sizes=(30, 20, 25, 20), features=60)
    values[np.random.default_rng(0).random(values.shape) < 0.1] = np.nan
    replicates = replicates_of(values, level, count=299)
    first, second = np.triu_indices(60, 1)
    rows = replicates.pairs(first, second)
    coordinates = np.concatenate([replicates.coordinates(rows, batch) for batch in (0, 1)], axis=2)
    best = replicates.shapes.best(coordinates.transpose(2, 0, 1))
    whole = np.zeros((300, 60, 60))
    whole[:, first, second] = whole[:, second, first] = best
    scan = scan_pairs(replicates, map)
    np.testing.assert_allclose(scan.sums, whole.sum(axis=2), rtol=1e-4)
    np.testing.assert_allclose(scan.peaks, whole.max(axis=2), rtol=1e-4)
    np.testing.assert_allclose(scan.pairs.reached, (best >= best[0]).sum(axis=0), atol=2)
    np.testing.assert_allclose(
        scan.false_discovery_rates(scan.pairs.best), false_discovery_rates(best), atol=0.02
    )


@pytest.mark.parametrize("shape", [(30, 8), (8, 30)])
def test_the_ridge_inverse_is_the_inverse(shape):
    scores = np.random.default_rng(0).normal(size=shape)
    inverse = RidgeInverse(scores, 0.5)
    expected = np.linalg.inv(scores.T @ scores / shape[0] + inverse.ridge * np.eye(shape[1]))
    np.testing.assert_allclose(inverse.times(np.eye(shape[1])), expected, atol=1e-9)
    np.testing.assert_allclose(inverse.rows(np.array([5, 2])), expected[[5, 2]], atol=1e-9)
    np.testing.assert_allclose(inverse.diagonal, np.diag(expected), atol=1e-9)


def test_rescaling_a_feature_moves_no_residual_statistic(cohort):
    """Which is what standardising within a level does, to the observed replicate alone."""
    values, level = cohort(3, sizes=(4000, 4000), features=8, factors=1)
    replicates, usable = replicates_of(values, level, count=1), np.ones(8, bool)
    before = scan_residuals(replicates, usable, map).coordinates
    later = level[replicates.shuffling.samples] == 1
    replicates.scores[2] *= np.where(later, 1.05, 0.95)
    # Without the correction, this would move the z of feature 2 by several units.
    np.testing.assert_allclose(
        np.abs(scan_residuals(replicates, usable, map).coordinates), np.abs(before), atol=0.15
    )


def test_pearson_and_filon_s_formula_is_what_samples_give():
    rng = np.random.default_rng(0)
    r = np.corrcoef(rng.normal(size=(4, 6)))
    draws = stats.zscore(rng.multivariate_normal(np.zeros(4), r, (4000, 200)), axis=1)
    sampled = np.corrcoef((draws[..., 0] * draws[..., 1]).mean(1), (draws[..., 2] * draws[..., 3]).mean(1))[
        0, 1
    ]
    assert gaussian_correlation(r[0, 1], r[2, 3], r[0, 2], r[0, 3], r[1, 2], r[1, 3]) == pytest.approx(
        sampled, abs=0.04
    )


@given(seeds)
def test_a_block_s_eigenvalue_leaves_out_its_strongest_member(seed):
    rng = np.random.default_rng(seed)
    loadings = rng.choice([-1, 1], 9) * rng.uniform(1.5, 2, 9)
    block = np.triu(rng.choice([-1, 1]) * np.outer(loadings, loadings) + 0.3 * rng.normal(size=(9, 9)), 1)
    block[0, 1:] = 30
    entries = block[np.triu_indices(9, 1)][:, None].astype(np.float32)
    # The first two features are one gene.
    size, _ = leading_eigenvalues(entries, np.array([0, 0, *range(2, 9)]))
    assert size[0] == pytest.approx(np.abs(np.linalg.eigvalsh((block + block.T)[2:, 2:])).max(), rel=0.01)
