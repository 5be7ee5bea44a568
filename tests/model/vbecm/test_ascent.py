"""The fast implementation against the plain baseline, and the properties of both steps."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from benchmarks import baseline
from nexon.model.kernels import workspace
from nexon.model.kernels.cholesky import log_determinant
from nexon.model.kernels.columns import REFINED
from nexon.model.kernels.lanes import aligned_zeros, padded
from nexon.model.pairs import to_matrix, to_pairs
from nexon.model.settings import Prior, Solver
from nexon.model.vbecm.level import DENSE_REACH, SINGLE_REACH, Network
from nexon.model.vbecm.loop import fit_joint, fit_single

seeds = st.integers(0, 2**32 - 1)
starts = st.sampled_from(["ridge", "authors"])
scalings = st.sampled_from(["zscore", "centre"])
spikes = st.floats(0.02, 0.3)
sizes = st.lists(st.integers(5, 80), min_size=2, max_size=5)


def allowed_error(network):
    """Of one sweep, as a share of the largest entry of Ω, from how its columns were solved."""
    _, dtype = network.plan
    variances = network.scatter.diagonal() + Prior.diagonal_rate
    if np.ptp(variances) > 1e-7 * variances.min():
        # A residual bounds the error up to the condition number, here the ratio of the variances. Each
        # column also inherits the errors of those before it.
        return REFINED * variances.max() / variances.min() * np.sqrt(len(variances))
    # A direct solve loses to cancellation what its plan's reach allows.
    return np.finfo(dtype).eps * (DENSE_REACH if dtype == np.float64 else SINGLE_REACH * len(variances))


@given(
    seeds, st.integers(2, 35), st.integers(5, 80), spikes, starts, scalings, st.floats(0, 1), st.floats(0, 1)
)
@example(742, 30, 69, 0.078, "authors", "centre", 0, 0)  # the columns move far further than their own size
@pytest.mark.parametrize("large", [0, workspace.LARGE])
def test_a_sweep_is_the_plain_sweep(draw, large, seed, features, size, spike, start, how, density, doubt):
    (values,) = draw(seed, features, [size], how)
    rng = np.random.default_rng(seed)
    pairs = features * (features - 1) // 2
    network = Network(values, spike, Prior(), start)
    for share in (density, density, 1 - density):
        ppi = np.where(rng.random(pairs) < doubt, rng.choice([0.01, 0.5], pairs), 1) * (
            rng.random(pairs) < share
        )
        expected = network.precision.copy()
        baseline.sweep(expected, values.T @ values, size, to_matrix(ppi), spike, Prior())
        with patch.object(workspace, "LARGE", large):
            network.update_precision(ppi)
        assert np.abs(network.precision - expected).max() < allowed_error(network) * np.abs(expected).max()


@pytest.mark.parametrize(
    ("density", "large", "twin", "slab", "plan"),
    [
        (0.02, False, False, 100, (False, np.float64)),
        (0.9, False, False, 100, (True, np.float64)),
        (0.9, False, False, 1e5, (False, np.float64)),
        (0.02, True, False, 100, (False, np.float32)),
        (0.3, True, False, 100, (False, np.float32)),
        (0.9, True, False, 100, (True, np.float64)),
        (0.02, True, True, 100, (False, np.float64)),
    ],
)
def test_each_plan_is_used_where_it_is_accurate(monkeypatch, draw, density, large, twin, slab, plan):
    (values,) = draw(6, 70, [200])
    ppi = (np.random.default_rng(6).random(70 * 69 // 2) < density).astype(float)
    if twin:
        values[:, 1], ppi[0] = values[:, 0], 1
    monkeypatch.setattr(workspace, "LARGE", 0 if large else 100)
    network = Network(values, 0.05, Prior(slab), "authors" if twin else "ridge")
    expected = network.precision.copy()
    for _ in range(3):
        network.update_precision(ppi)
        baseline.sweep(expected, values.T @ values, 200, to_matrix(ppi), 0.05, Prior(slab))
    assert network.plan == plan
    digits = 5 if plan[1] == np.float32 else 8
    np.testing.assert_allclose(network.precision, expected, rtol=0, atol=10.0**-digits * expected.max())


def test_single_precision_reaches_the_same_fit(monkeypatch, reference):
    case = reference("medium")
    arguments = case["groups"], case["covariate"], case["spike"], Prior(), Solver(tol=1e-6)
    double = fit_joint(*arguments)
    monkeypatch.setattr(workspace, "LARGE", 0)
    single = fit_joint(*arguments)
    assert single.converged
    assert 0 < np.abs(single.precision - double.precision).max() < 1e-4
    np.testing.assert_array_equal(single.ppi > 0.5, double.ppi > 0.5)
    assert single.elbo[-1] == pytest.approx(double.elbo[-1], abs=1e-4)


@given(seeds, st.integers(2, 20), sizes, spikes, starts, scalings, st.floats(0.1, 30))
def test_joint_elbo_never_falls(draw, seed, features, sizes, spike, start, how, spread):
    covariate = (np.sort(np.random.default_rng(seed).normal(size=len(sizes))) + 1) * spread
    groups, solver = draw(seed, features, sizes, how), Solver(start, max_sweeps=150)
    fit = fit_joint(groups, covariate, np.full(len(sizes), spike), solver=solver)
    assert np.diff(fit.elbo).min(initial=0) > -1e-6
    assert np.linalg.eigvalsh(fit.precision).min() > 0
    assert 0 <= fit.ppi.min() <= fit.ppi.max() <= 1
    np.testing.assert_array_equal(fit.precision, fit.precision.swapaxes(1, 2))


@given(seeds, st.integers(2, 25), st.integers(5, 80), spikes, starts, scalings)
def test_single_elbo_never_falls(draw, seed, features, size, spike, start, how):
    fit = fit_single(draw(seed, features, [size], how)[0], spike, solver=Solver(start, max_sweeps=150))
    assert np.diff(fit.elbo).min(initial=0) > -1e-6
    assert np.linalg.eigvalsh(fit.precision).min() > 0


@pytest.mark.parametrize(
    ("seed", "covariate", "start", "how", "prior"),
    [
        (0, [1, 2, 3], "ridge", "zscore", Prior()),
        (1, [0, 1], "authors", "zscore", Prior()),
        (2, [-1, 0.5, 4], "ridge", "centre", Prior()),
        (3, [1, 2, 3], "ridge", "zscore", Prior(10, 1, -1, 0.5, 0.1, 1)),
    ],
)
def test_joint_fit_is_the_baseline_fit(draw, seed, covariate, start, how, prior):
    groups = draw(seed, 12, [90, 60, 120][: len(covariate)], how)
    arguments = groups, np.array(covariate, float), np.full(len(groups), 0.07), prior, Solver(start, 1e-8)
    fast, plain = fit_joint(*arguments), baseline.fit_joint(*arguments)
    assert (plain.ppi > 0.5).any()
    assert fast.elbo[-1] == pytest.approx(plain.elbo[-1], abs=1e-5)
    for name in ("precision", "ppi", "beta", "zeta"):
        np.testing.assert_allclose(getattr(fast, name), getattr(plain, name), atol=2e-3, err_msg=name)


@pytest.mark.parametrize("start", ["ridge", "authors"])
def test_single_fit_is_the_baseline_fit(draw, start):
    arguments = draw(4, 15, [100])[0], 0.06, Prior(), Solver(start, 1e-8)
    fast, plain = fit_single(*arguments), baseline.fit_single(*arguments)
    assert fast.elbo[-1] == pytest.approx(plain.elbo[-1], abs=1e-5)
    np.testing.assert_allclose(fast.precision, plain.precision, atol=1e-3)
    np.testing.assert_allclose(fast.ppi, plain.ppi, atol=1e-3)


@pytest.mark.parametrize("large", [0, workspace.LARGE])
def test_threads_change_nothing(draw, monkeypatch, large):
    monkeypatch.setattr(workspace, "LARGE", large)
    groups = draw(5, 110, [150, 120, 130])
    one, two = (
        fit_joint(groups, np.arange(3.0), np.full(3, 0.1), solver=Solver(max_sweeps=5), threads=n)
        for n in (1, 2)
    )
    for name, value in vars(one).items():
        np.testing.assert_array_equal(getattr(two, name), value)


@given(seeds, st.integers(1, 40))
def test_log_determinant(seed, count):
    root = np.random.default_rng(seed).normal(size=(count, count + 3))
    matrix, room = root @ root.T, aligned_zeros(padded(count) + 1, padded(count))
    assert log_determinant(matrix, room[1:].ravel(), room[0]) == pytest.approx(
        np.linalg.slogdet(matrix)[1], abs=1e-8
    )
    indefinite = matrix - 1.01 * np.linalg.eigvalsh(matrix)[0] * np.eye(count)
    assert not np.isfinite(log_determinant(indefinite, room[1:].ravel(), room[0]))


@given(st.integers(2, 30))
def test_pairs_round_trip(count):
    pairs = np.arange(count * (count - 1.0)).reshape(2, -1)
    np.testing.assert_array_equal(to_pairs(to_matrix(pairs).swapaxes(1, 2)), pairs)
