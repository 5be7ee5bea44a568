from itertools import combinations, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nexon.model.pairs import to_pairs
from nexon.peers import fused_lasso, ssjgl


def test_every_rung_is_the_packages(small, answers):
    known = answers["ssjgl"]
    precision, shares, steps, converged = map(
        np.array, zip(*ssjgl.ladder(small.scatter, small.sizes), strict=True)
    )
    assert np.array_equal(precision != 0, known["rung_precision"] != 0)
    assert np.array_equal(to_pairs(precision[-1]) != 0, to_pairs(known["adjacency"]))
    assert np.array_equal(steps, known["rung_steps"])
    assert converged.all()
    np.testing.assert_allclose(precision, known["rung_precision"], atol=1e-3, rtol=0)
    np.testing.assert_allclose(shares, known["rung_pi"], atol=1e-3, rtol=0)


def shrunk(values, sparsity, fusion):
    result, (order, counts) = np.array(values, dtype=float), np.zeros((2, len(values)), dtype=np.intp)
    fused_lasso.shrink(result, sparsity, fusion, order, np.zeros(len(values)), counts)
    return result


@given(st.lists(st.floats(-9, 9), min_size=2, max_size=5), st.floats(0, 3), st.floats(0, 2))
def test_no_move_betters_the_proximal_map(values, sparsity, fusion):
    def cost(z):
        differences = sum(np.abs(one - other) for one, other in combinations(z.T, 2))
        return ((z - values) ** 2 / 2 + sparsity * np.abs(z)).sum(axis=-1) + fusion * differences

    best = shrunk(values, sparsity, fusion)
    moves = 1e-3 * np.array(list(product([-1, 0, 1], repeat=len(values))))
    assert cost(best) <= cost(best + moves).min() + 1e-10


def test_the_solver_follows_plain_admm_where_features_are_nearly_copies():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(2, 12, 1)) + 0.1 * rng.normal(size=(2, 12, 5))
    covariance, sizes, off = values.mT @ values / 12, np.full((2, 1, 1), 12.0), 1 - np.eye(5)
    theta = np.eye(5) / np.einsum("aii->ai", covariance)[:, None]
    sparse = dual = np.zeros_like(theta)
    for _ in range(500):
        e, vectors = np.linalg.eigh(covariance - (sparse - dual) / sizes)
        before, theta = theta, vectors * (6 * (np.sqrt(e**2 + 1 / 3) - e))[:, None] @ vectors.mT
        both = theta + dual
        gap = (both - both[::-1]) / 2
        both = both - gap.clip(-0.2 * off, 0.2 * off)
        sparse = both - both.clip(-0.1, 0.1)
        dual = dual + theta - sparse
        if (np.abs(theta - before).sum(axis=(1, 2)) / np.abs(before).sum(axis=(1, 2))).sum() <= 1e-5:
            break
    found = fused_lasso.solve_block(covariance, sizes.ravel(), np.full((5, 5), 0.1), 0.2 * off)
    np.testing.assert_allclose(found, sparse, atol=2e-3, rtol=0)


def test_two_levels_that_agree_link_features_that_neither_would_alone():
    def entry(first, second):
        scatter = np.array([[[50.0, value], [value, 50]] for value in (first, second)])
        off = 1 - np.eye(2)
        return ssjgl.maximise(scatter, np.full(2, 50.0), 10 * off + np.eye(2), 10 * off)[0, 0, 1]

    assert entry(15, 15) < 0
    assert entry(15, -15) == 0
