"""With far more features than samples, the joint fit at the tuned spike stays dense."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nexon
from nexon.model.vbecm.bic import network_bic
from nexon.model.vbecm.runaway import RUNG
from nexon.simulation.generate import simulate


@pytest.fixture(scope="module")
def wide():
    """A chain of 240 features, and two levels of 60 samples."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(120, 240))
    for feature in range(1, 240):
        X[:, feature] = 0.6 * X[:, feature - 1] + 0.8 * X[:, feature]
    return X, np.repeat([1, 2], 60)


def f1(fit):
    true = np.abs(np.subtract.outer(*[np.arange(240)] * 2)) == 1
    return 2 * (fit.adjacency & true).sum() / (fit.adjacency.sum() + 2 * true.sum())


@pytest.mark.slow
def test_the_spikes_are_raised_until_the_network_is_sparse(wide):
    with pytest.warns(nexon.NexonWarning, match="ran away to dense networks"):
        fit = nexon.fit(*wide)
    alone = nexon.fit(*wide, method="ssl")
    rungs = np.log(fit.spike / alone.spike) / np.log(RUNG)
    assert rungs == pytest.approx([max(1, round(rungs[0]))] * 2)
    assert f1(fit) > 0.8
    np.testing.assert_array_equal(nexon.fit(*wide, spike=fit.spike).precision, fit.precision)
    # A spike that is given is kept, whatever comes of it.
    given = nexon.fit(*wide, spike=alone.spike)
    assert f1(given) < f1(fit) / 2
    np.testing.assert_array_equal(given.spike, alone.spike)


@pytest.mark.slow
def test_faint_edges_are_not_all_given_up(monkeypatch):
    cohort = simulate("random", 150, (30, 30, 30), seed=1)
    X, level = np.vstack(cohort.groups), np.repeat([1, 2, 3], 30)
    with pytest.warns(nexon.NexonWarning, match="ran away"):
        kept = nexon.fit(X, level)
    monkeypatch.setattr("nexon.model.vbecm.runaway.KEPT", 0)
    with pytest.warns(nexon.NexonWarning, match="ran away"):
        unlimited = nexon.fit(X, level)
    assert kept.adjacency.sum() > 2 * unlimited.adjacency.sum()


@pytest.mark.slow
def test_a_slab_too_near_to_raise_the_spikes_leaves_them(wide, monkeypatch):
    monkeypatch.setattr("nexon.model.vbecm.runaway.RUNG", 1e4)
    with pytest.warns(nexon.NexonWarning, match="no larger ν0"):
        fit = nexon.fit(*wide)
    assert fit.spike.max() < 0.2


def test_a_fit_that_becomes_sparse_keeps_the_tuned_spikes(reference):
    case = reference("medium")
    joint, alone = (nexon.fit(case["X"], case["level"], method=method) for method in ("vbecm", "ssl"))
    np.testing.assert_array_equal(joint.spike, alone.spike)


@given(st.integers(0, 2**32 - 1), st.floats(0, 1))
def test_a_lone_edge_changes_bic_by_its_likelihood_ratio_and_penalty(draw, seed, gamma):
    groups = draw(seed, 6, [30, 50])
    adjacency = np.zeros((2, 6, 6), bool)
    empty = network_bic(groups, adjacency, gamma)
    adjacency[:, 1, 4] = adjacency[:, 4, 1] = True
    by_level = [len(v) * np.log(1 - np.corrcoef(v.T)[1, 4] ** 2) + np.log(len(v)) for v in groups]
    expected = sum(by_level) + 4 * gamma * np.log(6)
    assert network_bic(groups, adjacency, gamma) - empty == pytest.approx(expected, abs=1e-4)


def test_a_feature_with_as_many_neighbours_as_samples_has_no_bic(draw):
    assert network_bic(draw(0, 8, [6]), ~np.eye(8, dtype=bool)[None], 0.5) == np.inf
