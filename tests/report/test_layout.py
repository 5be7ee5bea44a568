from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from nexon.report.figures.layout import shared_layout


@settings(max_examples=12)
@given(st.integers(2, 60), st.sampled_from([0, 0.3, 3, 100]), st.integers(0, 99))
def test_features_keep_apart_within_the_disc_and_come_back_the_same(make_estimate, features, degree, seed):
    estimate = make_estimate(features, degree=degree, seed=seed)
    positions = shared_layout(estimate)
    assert np.hypot(*positions.T).max() <= 1
    assert pdist(positions).min() > 1 / np.sqrt(features)
    np.testing.assert_array_equal(positions, shared_layout(estimate))


def test_modules_lie_together_and_lone_features_outside(make_estimate):
    module = np.arange(40) % 4
    linked = (module[:, None] == module) & (module < 3) & ~np.eye(40, dtype=bool)
    stacked = np.tile(linked, (3, 1, 1))
    positions = shared_layout(
        replace(make_estimate(40), ppi=1.0 * stacked, precision=np.eye(40) - 0.1 * stacked)
    )
    distance, radius = pdist(positions), np.hypot(*positions.T)
    assert distance[linked[np.triu_indices(40, 1)]].mean() < 0.6 * distance.mean()
    assert radius[module == 3].min() > radius[module < 3].max()
