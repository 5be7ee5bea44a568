import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtri

from nexon.model.estimate import partial_correlation
from nexon.model.gibbs import column, draws
from nexon.model.gibbs.chain import Chain
from nexon.model.gibbs.diagnostics import (
    disagreeing,
    fdr_threshold,
    ppi_error,
    precise_enough,
    rhat_and_ess,
    wavering,
)
from nexon.model.gibbs.evidence import RATE
from nexon.model.gibbs.patterns import pattern_bits, probit
from nexon.model.gibbs.scaling import gaussian_scale, survey
from nexon.model.gibbs.slabs import slab_sizes, slab_table, tapers
from nexon.simulation.generate import simulate


@pytest.mark.parametrize(("setting", "spread", "slope"), [(2, 0.5, 1), (16, 2, 4), (23, 4, 8)])
def test_the_probit_table_matches_simulated_pairs(setting, spread, slope):
    covariate, rng, count = np.array([10.0, 20, 50]), np.random.default_rng(0), 400_000
    zeta = rng.normal(ndtri(0.2) * np.hypot(1, spread), spread, count)
    beta = rng.normal(0, slope / 40, count)
    latent = zeta[:, None] + np.outer(beta, covariate - covariate.mean()) + rng.normal(size=(count, 3))
    pattern = (latent > 0) @ [1, 2, 4]
    counts, table = np.bincount(pattern), probit(tuple(covariate), (0.2,))
    assert table.log_odds[setting] == pytest.approx(np.log(count / counts[0] - 1), abs=0.02)
    assert table.shares[setting, 1:] == pytest.approx(counts[1:] / counts[1:].sum(), abs=0.005)
    assert table.beta[setting] == pytest.approx(np.bincount(pattern, beta) / counts, abs=slope / 1000)
    intercept = np.bincount(pattern, zeta - beta * covariate.mean()) / counts
    assert table.zeta[setting] == pytest.approx(intercept, abs=0.1)


def test_a_taper_follows_the_covariate():
    table = tapers(np.array([0.0, 1, 2, 4]))
    assert table[1, 0b1110].tolist() == [0, 0.25, 0.5, 1]
    assert table[1, 0b1111].tolist() == [1, 1, 1, 1]
    assert ((table > 0) == pattern_bits(4)).all()


def test_the_survey_brings_the_diagonal_near_one_in_any_order_and_units():
    data = simulate("random", 20, (600, 600), seed=1)
    scale, (partners, *_) = survey(data.groups)
    variance = np.diagonal(np.linalg.inv(data.precision), 0, 1, 2)
    assert np.diagonal(data.precision, 0, 1, 2) * variance * scale**2 == pytest.approx(1, abs=0.25)
    order, units = np.random.default_rng(0).permutation(20), np.geomspace(1e-4, 1e4, 20)
    other_scale, (other_partners, *_) = survey([group[:, order] * units for group in data.groups])
    assert other_scale == pytest.approx(scale[:, order] * units)
    assert (order[other_partners] == partners[order]).all()


@pytest.mark.parametrize("small", [0, 10**9])
@pytest.mark.parametrize("dense", [0, 1])
def test_the_updated_inverse_is_the_inverse(monkeypatch, small, dense):
    monkeypatch.setattr(column, "_DENSE", dense)
    monkeypatch.setattr(column, "_SMALL", small)
    data = simulate("random", 37, (200,) * 3, seed=1)
    for group in data.groups:
        group[:, 30] += 3 * group[:, 2]
    scale, targets = survey(data.groups)
    assert [2, 30] in targets.twins.tolist()
    groups = [group / unit for group, unit in zip(data.groups, scale, strict=True)]
    slabs, rng = slab_table(data.covariate, slab_sizes(600), 600), np.random.default_rng(0)
    chain = Chain(groups, probit(tuple(data.covariate)), slabs, targets, True, rng)
    for _ in range(4):
        chain.step()
    kept = chain._column
    depth = kept.places[column.COUNTS, column.DEPTH]
    inverse = kept.settled - kept.signed[:, :depth].swapaxes(1, 2) @ kept.held[:, :depth]
    assert np.triu(inverse[:, :37, :37]) == pytest.approx(
        np.triu(np.linalg.inv(chain.network.precision)), abs=1e-9
    )


def test_a_course_in_one_chain_is_tried_often_in_all_within_a_budget():
    data = simulate("random", 20, (50,) * 3, seed=1)
    targets, slabs = survey(data.groups)[1], slab_table(data.covariate, slab_sizes(150), 150)
    one, other = (
        Chain(data.groups, probit(tuple(data.covariate)), slabs, targets, True, rng)
        for rng in np.random.default_rng(0).spawn(2)
    )
    targets.restless[:] = 0.1
    for feature, rate in enumerate([1 / 3, *[3] * 19]):
        one.shares.odds.features[feature, RATE] = rate
        one.share_courses()
    assert np.flatnonzero(other.targets.restless > 1).tolist() == [1, 2, 3, 4, 5]


def test_the_gaussian_scale_undoes_a_wrong_scale_with_gaps_too():
    rng, precision = np.random.default_rng(0), simulate("random", 20, (5, 5), seed=0).precision
    groups = np.array(
        [rng.multivariate_normal(np.zeros(20), np.linalg.inv(omega), 1500) for omega in precision]
    )
    groups[1][rng.random(groups[1].shape) < 0.3] = np.nan
    assert gaussian_scale(groups, 2 * precision, np.zeros_like(precision)) == pytest.approx(0.5, rel=0.03)


@given(seed=st.integers(0, 10_000), count=st.integers(1, 130))
def test_sparse_intervals_equal_the_quantiles_of_all_draws(seed, count):
    rng = np.random.default_rng(seed)
    shape = (2, 6, 6)
    present = rng.random((count, *shape)) < rng.choice([0, 0.02, 0.5, 0.98, 1], shape)
    lower = np.tril(present * rng.normal(rng.choice([-2, 0, 2], shape), 1, present.shape), -1)
    precision = lower + lower.swapaxes(2, 3) + 9 * np.eye(6)
    stores = [draws.Draws(2), draws.Draws(2)]
    for index, matrix in enumerate(precision):
        stores[index % 2].add(matrix)
    ranked, tail = np.sort(partial_correlation(precision), axis=0), int(0.025 * count)
    assert np.allclose(draws.intervals(stores, shape), ranked[[tail, -1 - tail]], atol=1e-6)


def test_draws_are_thinned_evenly_when_room_runs_out(monkeypatch):
    monkeypatch.setattr(draws, "_CAPACITY", 10)
    store = draws.Draws(4)
    for index in range(1000):
        store.add(np.array([[[1, -1.0 - index], [-1.0 - index, 1]]]))
    assert [values[0] - 1 for _, values in store.kept] == list(range(0, 1000, 16))


@given(st.lists(st.sampled_from([0, 0.1, 0.5, 0.8, 0.93, 0.99, 1]), min_size=1), st.floats(0.011, 0.9))
def test_the_fdr_threshold_takes_as_many_edges_as_the_rate_allows(ppi, fdr):
    ppi = np.array(ppi, dtype=float)
    chosen = ppi > fdr_threshold(ppi, fdr)
    assert not chosen.any() or (1 - ppi[chosen]).mean() <= fdr + 1e-12
    if (rest := ppi[~chosen]).any():
        assert (1 - ppi[ppi >= rest.max()]).mean() > fdr - 1e-12


def test_diagnostics_tell_chains_that_agree_from_those_that_do_not():
    trace = np.random.default_rng(0).normal(size=(4, 500, 3))
    trace[0, :, 1] += 3
    trace[..., 2] = 7
    rhat, ess = rhat_and_ess(trace)
    assert rhat[0] < 1.01 < 1.3 < rhat[1]
    assert ess[0] == pytest.approx(2000, rel=0.2)
    assert np.isnan([rhat[2], ess[2]]).all()


@pytest.mark.parametrize(("doubtful", "material"), [(2000, False), (200, True)])
def test_a_high_rhat_counts_only_if_the_difference_could_move_the_ppis(doubtful, material):
    trace = np.random.default_rng(0).normal(
        [2000, 2000, 30, 0.1, 0.9, 0.1], [5, 5, 2, *[1e-3] * 3], (4, 100, 6)
    )
    trace[0, :, [0, 2]] += 40
    rhat, _ = rhat_and_ess(trace)
    assert rhat[[0, 2]].min() > 1.3
    ppi = np.full((4, doubtful, 2), 0.5)
    assert disagreeing(trace, rhat, ppi, 0.02).tolist() == [material, False, material, False, False, False]


@pytest.mark.parametrize(("signs", "material"), [((1, 1, 1, 1), True), ((1, -1, 1, -1), False)])
def test_a_drift_counts_sooner_if_the_chains_share_it(signs, material):
    trace = np.random.default_rng(0).normal([2000, 30, 0.1, 0.9, 0.1], [5, 2, *[1e-3] * 3], (4, 100, 5))
    trace[:, 50:, 0] += 30 * np.array(signs)[:, None]
    rhat, _ = rhat_and_ess(trace)
    assert rhat[0] > 1.3
    assert disagreeing(trace, rhat, np.full((4, 1000, 1), 0.5), 0.02)[0] == material


def test_chains_that_differ_on_whether_change_is_common_disagree_however_doubtful_the_edges():
    trace = np.random.default_rng(0).normal([1600, 50, 0.1, 0.9, 0.1], [50, 10, *[1e-3] * 3], (4, 100, 5))
    trace[2:, :, 1] += 1250
    rhat, _ = rhat_and_ess(trace)
    assert np.flatnonzero(disagreeing(trace, rhat, np.full((4, 20_000, 1), 0.5), 0.1)).tolist() == [1]


def test_chains_may_differ_by_one_pair_however_sure_the_edges():
    trace = np.random.default_rng(0).normal([20, 20, 5, 0.1, 0.9, 0.1], [0.3] * 3 + [1e-3] * 3, (4, 100, 6))
    trace[:2, :, :3] += [0, 3, 1]
    rhat, _ = rhat_and_ess(trace)
    assert rhat[1:3].min() > 1.3
    assert np.flatnonzero(disagreeing(trace, rhat, np.ones((4, 20, 2)), 0.02)).tolist() == [1]


@pytest.mark.parametrize(("found", "named"), [((8, 8, 8, 0), [11]), ((8, 9, 6, 7), []), ((0, 2, 0, 1), [])])
def test_a_cluster_of_changes_that_one_chain_misses_is_named(found, named):
    ppi = np.full((4, 12, 12, 3), 0.9)
    for own, count in zip(ppi, found, strict=True):
        own[11, :count, 1] = 0.1
    assert wavering(ppi[:, *np.tril_indices(12, -1)]).tolist() == named


@pytest.mark.parametrize(
    ("errors", "goal", "enough"),
    [
        ({100: 0.03}, 0.04, True),
        ({200: 0.06, 400: 0.058}, 0.04, True),
        ({200: 0.07, 400: 0.05}, 0.04, False),
        ({100: 0.06, 200: 0.06}, 0.04, False),
        ({200: 0.09, 400: 0.09}, 0.04, False),
        ({200: 0.12, 400: 0.12}, 0.1, False),
        ({200: 0.0, 400: 0.0}, 0, False),
    ],
)
def test_an_error_that_stalls_ends_the_run_only_near_the_goal(errors, goal, enough):
    assert precise_enough(errors, goal) == enough


def test_the_ppi_error_leaves_out_pairs_that_are_certain():
    assert ppi_error(np.array([[0.4, 0, 1], [0.6, 0.1, 1]])) == pytest.approx(0.1)
