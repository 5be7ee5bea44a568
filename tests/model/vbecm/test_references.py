"""Against the authors' R package."""

import numpy as np
import pytest

import nexon
from benchmarks import baseline
from nexon.model.settings import Prior, Solver
from nexon.model.vbecm.loop import fit_joint


def assert_matches(fit, case):
    np.testing.assert_array_equal(fit.ppi > 0.5, case["ppi"] > 0.5)
    for name in ("precision", "ppi", "beta", "zeta"):
        np.testing.assert_allclose(getattr(fit, name), case[name], rtol=0, atol=1e-3, err_msg=name)


@pytest.mark.parametrize("name", ["small", "medium"])
def test_fit_gives_the_r_package_result(reference, name):
    case = reference(name)
    fit = nexon.fit(case["X"], case["level"], spike=case["spike"], start="authors", tol=1e-7)
    assert fit.converged
    assert_matches(fit, case)


def test_baseline_gives_the_r_package_result(reference):
    case = reference("small")
    fit = baseline.fit_joint(
        case["groups"], case["covariate"], case["spike"], Prior(), Solver("authors", 1e-7)
    )
    assert_matches(fit, case)


def test_brca_lands_near_the_r_package(reference, real_data):
    """From the authors' start the optimum depends on rounding, so only nearness is a fair test."""
    case = reference("brca", real_data / "reference")
    fit = fit_joint(case["groups"], case["covariate"], case["spike"], solver=Solver("authors"))
    ours, theirs = fit.ppi > 0.5, case["ppi"] > 0.5
    assert ours.sum(axis=(1, 2)) / 2 == pytest.approx([525, 1300, 625], rel=0.25)
    assert ((ours & theirs).sum(axis=(1, 2)) / (ours | theirs).sum(axis=(1, 2)) >= [0.45, 0.75, 0.6]).all()
