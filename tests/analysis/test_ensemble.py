from pathlib import Path

import numpy as np
import pytest

from nexon.analysis.ensemble import nudged, refit
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Grid, Settings


@pytest.fixture(scope="module")
def groups():
    case = np.load(Path(__file__).parents[1] / "fixtures" / "small.npz")
    values = [case["X"][case["level"] == level] for level in (1, 2, 3)]
    return Groups(values, np.arange(1.0, 4), [1, 2, 3], [f"x{number}" for number in range(20)])


def test_a_member_differs_in_the_last_digit_alone(groups):
    own, first, again, second = (
        np.vstack(g.values) for g in (groups, *(nudged(groups, n) for n in (1, 1, 2)))
    )
    assert (first != own).all()
    np.testing.assert_array_max_ulp(first, own, maxulp=1)
    np.testing.assert_array_equal(first, again)
    assert 0.4 < np.mean(first == second) < 0.6


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("steps", [-1, 0, 1])
def test_a_member_tunes_for_itself_and_keeps_a_stable_fit(groups, steps):
    own = estimate(groups, Settings())
    joint, separate = refit(nudged(groups, 1), Settings(), own.spike * Grid().ratio ** steps)
    assert joint.spike == pytest.approx(own.spike)
    np.testing.assert_array_equal(joint.adjacency, own.adjacency)
    assert (separate.method, separate.spike.tolist()) == ("ssl", joint.spike.tolist())
