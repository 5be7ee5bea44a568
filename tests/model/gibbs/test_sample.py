import warnings
from dataclasses import asdict

import numpy as np
import pytest
import yaml

from nexon.errors import ConvergenceWarning, InputError, NexonWarning
from nexon.model.gibbs.chain import ROUND
from nexon.model.gibbs.settings import MAX_LEVELS, Sampling
from nexon.model.normalise import normalise
from nexon.simulation.generate import simulate
from nexon.storage import read_fit, write_fit

SHORT = {"chains": 1, "warmup": 100, "sweeps": 300}


def f1(fit, data):
    return 2 * (fit.adjacency & data.adjacency).sum() / (fit.adjacency.sum() + data.adjacency.sum())


@pytest.fixture(scope="module")
def data():
    return simulate("random", 30, (200,) * 3, seed=5)


@pytest.fixture(scope="module")
def fit(run, data):
    return run(data.groups)


def test_the_defaults_find_the_networks_and_stop_early(fit, data):
    assert f1(fit, data) > 0.85
    assert fit.converged
    assert fit.posterior.trace.shape[1] < Sampling.sweeps / 20


def test_the_summaries_agree_with_each_other_and_the_truth(fit, data):
    posterior, truth = fit.posterior, data.adjacency
    assert posterior.gain - posterior.loss == pytest.approx(fit.ppi[-1] - fit.ppi[0], abs=1e-9)
    assert fit.beta[truth[-1] > truth[0]].mean() > 0.2 > -0.2 > fit.beta[truth[-1] < truth[0]].mean()
    assert np.linalg.eigvalsh(fit.precision).min() > 0
    sample_variance = np.diagonal(np.linalg.inv(fit.precision), 0, 1, 2)
    assert sample_variance == pytest.approx(1, abs=0.25)
    diagonal = np.sqrt(np.diagonal(data.precision, 0, 1, 2))
    partial = -data.precision / diagonal[:, :, None] / diagonal[:, None]
    assert ((posterior.lower <= partial) & (partial <= posterior.upper))[truth].mean() > 0.85
    for matrices in (fit.ppi, posterior.lower, posterior.partial_correlation):
        assert (matrices == matrices.swapaxes(1, 2)).all()
        assert not np.diagonal(matrices, 0, 1, 2).any()


def test_a_fit_survives_storage(fit, tmp_path):
    write_fit(fit, tmp_path / "fit.npz")
    stored = read_fit(tmp_path / "fit.npz")
    assert np.array_equal(stored.posterior.upper, fit.posterior.upper)
    assert np.array_equal(stored.gaussian_precision, fit.gaussian_precision)


def test_a_fit_in_format_1_gives_its_precision_as_the_gaussian_one(pytestconfig):
    stored = read_fit(pytestconfig.rootpath / "tests/fixtures/fit_format1_gibbs.npz")
    assert stored.posterior.gaussian_scale is None
    assert stored.gaussian_precision is stored.precision


def test_the_gaussian_precision_has_the_scale_of_new_samples(run):
    groups = np.array(simulate("random", 30, (1040,) * 3, seed=4).groups)
    fit, new = run(groups[:, :40], **SHORT), groups[:, 40:]
    raw, gaussian = (((new @ omega) * new).mean() for omega in (fit.precision, fit.gaussian_precision))
    assert abs(gaussian - 1) < 0.06 < raw - 1


@pytest.mark.filterwarnings("ignore::nexon.ConvergenceWarning")
def test_the_seed_decides_the_result_and_the_threads_do_not(run, data):
    one, three, other = (
        run(data.groups, seed, threads, chains=3, warmup=10, sweeps=30)
        for seed, threads in [(0, 1), (0, 3), (1, 1)]
    )
    assert np.array_equal(one.ppi, three.ppi)
    assert np.array_equal(one.posterior.lower, three.posterior.lower)
    assert not np.array_equal(one.ppi, other.ppi)


def test_the_order_and_units_of_features_do_not_matter(run, data):
    order, units = np.random.default_rng(0).permutation(30), np.geomspace(1e-3, 1e3, 30)
    fit = run(data.groups, ppi_error=0.02)
    other = run([group[:, order] * units for group in data.groups], seed=1, ppi_error=0.02)
    assert np.abs(other.ppi - fit.ppi[:, order][:, :, order]).max() < 0.15
    assert other.precision * np.outer(units, units) == pytest.approx(
        fit.precision[:, order][:, :, order], abs=0.1
    )


def test_chains_that_disagree_give_a_warning(run):
    groups = simulate("paper", 40, (60,) * 4, seed=0).groups
    with pytest.warns(ConvergenceWarning, match=r"disagree after 60 sweeps: R-hat is .* Raise"):
        assert not run(groups, warmup=0, sweeps=60).converged


@pytest.mark.parametrize(
    ("cap", "columns", "sweeps"), [(300, 0, 300), (3000, 0, 600), (5000, 0, 1000), (3000, 6400, 800)]
)
def test_chains_that_differ_on_one_feature_get_part_of_the_cap(run, monkeypatch, cap, columns, sweeps):
    monkeypatch.setattr("nexon.model.gibbs.diagnostics._FEW_COLUMNS", columns)
    monkeypatch.setattr("nexon.model.gibbs.sample.wavering", lambda _: np.array([2]))
    with pytest.warns(ConvergenceWarning, match="they differ on which edges change at"):
        fit = run(simulate("random", 8, (200,) * 3, seed=5).groups, chains=2, sweeps=cap)
    assert sweeps <= fit.posterior.trace.shape[1] * ROUND <= min(1.15 * sweeps, cap)
    assert not fit.converged


def test_edges_can_be_chosen_at_a_false_discovery_rate(run, data):
    strict, loose = (run(data.groups, fdr=fdr, **SHORT) for fdr in (0.01, 0.2))
    assert strict.adjacency.sum() < loose.adjacency.sum()
    assert (1 - loose.ppi[loose.adjacency]).mean() == pytest.approx(0.195, abs=0.005)


@pytest.mark.parametrize("levels", [2, 8])
def test_few_and_many_levels(run, levels):
    data = simulate("random", 20, (200,) * levels, seed=2)
    assert f1(run(data.groups, **SHORT), data) > 0.8


def test_too_many_levels_are_refused(run, data):
    with pytest.raises(InputError, match="2 to 12 levels, and there are 13"):
        run(data.groups[:1] * (MAX_LEVELS + 1))


def test_nothing_changes_where_nothing_does(run):
    fit = run(simulate("no_change", 30, seed=3).groups, **SHORT)
    assert fit.adjacency[0].sum() > 40
    assert (fit.adjacency[0] != fit.adjacency[-1]).sum() <= 2


def test_a_feature_that_loses_its_edges_takes_the_weak_ones_with_it(run, monkeypatch):
    rng, truth = np.random.default_rng(0), simulate("random", 60, (5, 5), seed=0).precision[0]
    truth[0, 1:] = truth[1:, 0] = 0
    truth[0, 1:21] = truth[1:21, 0] = 0.3 * rng.choice([-1, 1], 20)
    truth += 0.3 * np.eye(60)
    last = truth.copy()
    last[0, 1:] = last[1:, 0] = 0
    groups = [
        normalise(rng.multivariate_normal(np.zeros(60), np.linalg.inv(omega), size))
        for omega, size in [(truth, 400), (truth, 400), (last, 100)]
    ]
    loss = run(groups, **SHORT).posterior.loss
    assert (loss[0, 1:21] > 0.5).sum() >= 18
    assert (loss[1:, 1:] > 0.5).sum() == 0
    monkeypatch.setattr("nexon.model.gibbs.shares.course_weights", lambda _: np.array([1.0, 0, 0, 0]))
    assert run(groups, **SHORT).posterior.loss[0, 1:21].mean() < loss[0, 1:21].mean() - 0.1


def test_no_chain_mistakes_edges_that_fade_for_steady_ones(run):
    data = simulate("paper_p20", seed=102)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        posterior = run(data.groups, sweeps=20).posterior
    assert posterior.trace[..., posterior.monitored.index("changing_pairs")].min() > 10


@pytest.mark.parametrize("tied", [0.3, 0.6, 0.9])
def test_tied_values_make_no_dense_network(run, tied):
    rng = np.random.default_rng(0)
    values = np.exp(rng.normal(size=(3, 80, 20))) * (rng.random((3, 80, 20)) > tied)
    with pytest.warns(NexonWarning, match="of the values repeat their feature's most common value"):
        fit = run([normalise(level) for level in values], **SHORT)
    assert fit.adjacency.sum() / 2 / 3 < 10


def test_heavy_tails_are_learned(run):
    data = simulate("heavy_tails", 30, seed=3)
    learned, ignored = (run(data.groups, heavy_tails=flag, **SHORT) for flag in (True, False))
    assert learned.posterior.trace[..., -1].mean() == pytest.approx(1 / 5, abs=0.06)
    assert np.diagonal(np.linalg.inv(learned.precision), 0, 1, 2).mean() == pytest.approx(1, abs=0.15)
    assert f1(learned, data) > f1(ignored, data) + 0.03


def test_missing_values_do_not_weaken_an_edge_as_imputation_does(run):
    rng = np.random.default_rng(0)
    groups = rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], (2, 400))
    groups[rng.random(groups.shape) < 0.3] = np.nan
    assert run(groups, **SHORT).partial_correlation[:, 0, 1] == pytest.approx(0.8, abs=0.05)
    assert run(np.nan_to_num(groups), heavy_tails=False, **SHORT).partial_correlation[:, 0, 1].max() < 0.7


def test_duplicated_and_constant_features_and_tiny_levels_stay_finite(run):
    groups = simulate("random", 20, (5, 12, 80), seed=0).groups
    for group in groups:
        group[:, 1] = group[:, 0]
    groups[0][:, 2] = 0
    fit = run(groups, **SHORT)
    assert np.isfinite([fit.precision, fit.ppi, fit.posterior.upper]).all()
    assert fit.partial_correlation[-1, 0, 1] > 0.9


def test_the_schema_has_the_same_keys_and_defaults(pytestconfig):
    schema = yaml.safe_load((pytestconfig.rootpath / "workflow/schemas/sampler.schema.yaml").read_text())
    assert {key: entry["default"] for key, entry in schema["properties"].items()} == asdict(Sampling())
