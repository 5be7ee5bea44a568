import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from scipy.stats import kurtosis

from nexon.errors import InputError
from nexon.simulation import generate
from nexon.simulation.generate import simulate
from nexon.simulation.scenarios import SCENARIOS


def patterns(data):
    """How many pairs have each on/off pattern but the empty one."""
    rows = data.adjacency[:, *np.triu_indices(data.precision.shape[1], 1)].T
    names = ["".join(map(str, row)) for row in rows[rows.any(axis=1)].astype(int)]
    return {name: names.count(name) for name in names}


@given(st.sampled_from(list(SCENARIOS)), st.integers(6, 24), st.integers(2, 8), st.integers(0, 99))
def test_every_scenario_has_definite_networks_and_z_scored_samples(scenario, features, levels, seed):
    data = simulate(scenario, features, (30,) * levels, seed)
    assert np.linalg.eigvalsh(data.precision).min() > 0
    assert np.array([np.nanstd(group, axis=0, ddof=1) for group in data.groups]) == pytest.approx(1)


def test_the_papers_recipe():
    data = simulate("paper", 30, seed=1)
    assert patterns(data) == {"1111": 14, "1110": 15, "0111": 15}
    assert connected_components(data.adjacency[0])[0] == 1
    assert np.diff(data.precision, 2, axis=0) == pytest.approx(0)
    # Signs on a tree leave the variances alone.
    assert np.diag(np.linalg.inv(data.precision[0])) == pytest.approx(1)
    growing = np.abs(data.precision[-1][data.adjacency[-1] > data.adjacency[0]])
    shortfall = np.abs(np.triu(data.precision[0], 1)).max() - growing
    assert set(shortfall.round(6)) <= {0, 0.02, 0.04, 0.06, 0.08, 0.1}


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ("abrupt", {"1111": 9, "1100": 10, "0011": 10}),
        ("non_monotone", {"1111": 9, "1001": 10, "0110": 10}),
        ("no_change", {"1111": 19}),
        ("random", {"1111": 10, "1110": 10, "0111": 10}),
    ],
)
def test_each_course_of_change(scenario, expected):
    assert patterns(simulate(scenario, 20)) == expected


def test_what_the_other_scenarios_vary():
    assert not simulate("clustered", 20).adjacency[:, :10, 10:].any()
    assert [len(group) for group in simulate("unequal", 10).groups] == [60, 300, 150, 90]
    assert kurtosis(np.vstack(simulate("heavy_tails", 10).groups)).mean() > 1.5
    missing, whole = (np.vstack(simulate(name, 20).groups) for name in ("missing", "paper"))
    seen = ~np.isnan(missing)
    assert seen.mean() == pytest.approx(0.9, abs=0.01)
    assert np.corrcoef(missing[seen], whole[seen])[0, 1] > 0.99


def test_samples_follow_the_truth():
    data = simulate("random", 8, (20_000, 20_000))
    covariance = np.linalg.inv(data.precision[1])
    scale = np.sqrt(np.diag(covariance))
    assert np.corrcoef(data.groups[1].T) == pytest.approx(covariance / np.outer(scale, scale), abs=0.03)


def test_a_size_that_the_recipe_cannot_reach(monkeypatch):
    monkeypatch.setattr(generate, "_ATTEMPTS", 3)
    with pytest.raises(InputError, match=r"Lower `simulation\.features`"):
        simulate("paper", 200)


def test_the_schema_lists_every_scenario(pytestconfig):
    schema = yaml.safe_load((pytestconfig.rootpath / "workflow/schemas/simulation.schema.yaml").read_text())
    assert schema["properties"]["scenarios"]["items"]["enum"] == list(SCENARIOS)
