import numpy as np
import pandas as pd
import pytest

import nexon.peers
from nexon.errors import ConvergenceWarning, InputError
from nexon.peers import graphr, mghs


@pytest.fixture(autouse=True)
def short_chains(monkeypatch):
    monkeypatch.setattr(mghs.fit, "__defaults__", (200,))


@pytest.mark.parametrize("method", nexon.peers.METHODS)
@pytest.mark.parametrize("features", [2, 7])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_method_gives_symmetric_networks_that_a_seed_repeats(small, method, features):
    X = pd.DataFrame(small.X[:, :features]).add_prefix("p")
    level = pd.Categorical.from_codes(small.level.astype(int) - 1, ["low", "mid", "high"], ordered=True)
    rival, again = (nexon.peers.fit(X, level, method, seed=3) for _ in range(2))
    assert (rival.levels, rival.features) == (["low", "mid", "high"], list(X.columns))
    assert rival.adjacency.dtype == bool
    for values in (rival.adjacency, rival.score):
        assert values.shape == (3, features, features)
        assert np.array_equal(values, values.swapaxes(1, 2))
        assert not np.einsum("aii->ai", values).any()
    assert ((rival.score >= 0) & (rival.score <= 1)).all()
    assert np.array_equal(rival.score, again.score)
    assert (rival.beta is not None) == (method == "graphr")
    assert f"high: {rival.adjacency[2].sum() // 2}" in repr(rival)


def test_faults_in_the_arguments_are_named(small):
    with pytest.raises(InputError, match='Did you mean "ssjgl"'):
        nexon.peers.fit(small.X, small.level, "sjgl")
    with pytest.raises(InputError, match="`seed` is -1"):
        nexon.peers.fit(small.X, small.level, seed=-1)
    with pytest.raises(InputError, match="X lacks"):
        nexon.peers.fit(np.where(small.X > 3, np.nan, small.X), small.level)


def test_a_fit_that_reaches_its_cap_warns(small, monkeypatch):
    monkeypatch.setattr(graphr, "_MAX_ITERATIONS", 2)
    with pytest.warns(ConvergenceWarning, match="GraphR stopped"):
        assert not nexon.peers.fit(small.X, small.level, "GraphR").converged


def test_a_breakdown_is_an_error_with_a_way_out(small):
    with pytest.raises(InputError, match=r"mGHS broke down .* Z-score"):
        nexon.peers.fit(1e30 * small.X[:, :4], small.level, "mghs", normalise="centre")
