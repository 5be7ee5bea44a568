import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nexon.changes.significance import false_discovery_rates, p_values, studentise

statistics = arrays(float, st.tuples(st.integers(2, 9), st.integers(1, 8)), elements=st.integers(-4, 4))


def test_a_p_value_counts_the_observed_value_and_ties():
    assert p_values(np.array([[3, 9, 0], [3, 1, 1], [4, 1, 1], [1, 1, 1.0]])).tolist() == [0.75, 0.25, 1]


@given(statistics, st.floats(0, 1))
def test_p_values_are_valid_whichever_row_is_observed(statistic, level):
    rejected = [p_values(np.roll(statistic, shift, axis=0)) <= level for shift in range(len(statistic))]
    assert np.mean(rejected, axis=0).max() <= level


@given(statistics)
def test_false_discovery_rates_follow_their_definition(statistic):
    def rate(cut):
        return (statistic >= cut).sum() / len(statistic) / (statistic[0] >= cut).sum()

    expected = [min(1, *(rate(cut) for cut in statistic[0] if cut <= value)) for value in statistic[0]]
    assert false_discovery_rates(statistic) == pytest.approx(expected)


def test_the_false_discovery_rate_is_near_the_one_asked_for():
    statistic = np.random.default_rng(0).normal(size=(200, 20_000))
    statistic[0, :2000] += 3
    selected = np.flatnonzero(false_discovery_rates(statistic) <= 0.1)
    assert len(selected) > 1000
    assert np.mean(selected >= 2000) == pytest.approx(0.09, abs=0.02)


def test_a_constant_column_is_not_extreme():
    assert studentise(np.array([[5, 1.0], [5, 3]])).tolist() == [[0, -1], [0, 1]]
