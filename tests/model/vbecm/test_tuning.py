from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import nexon
from nexon.model.normalise import normalise
from nexon.model.settings import Grid, Solver
from nexon.model.vbecm.bic import bic
from nexon.model.vbecm.tuning import tune

EXPECTED = pd.read_csv(Path(__file__).parents[2] / "fixtures" / "medium_tuning.tsv", sep="\t")


@pytest.mark.parametrize(("level", "pick"), [(1, 0.04424), (2, 0.04790), (3, 0.04790), (4, 0.07124)])
def test_the_reference_curve_and_pick(reference, level, pick):
    values, expected = reference("medium")["groups"][level - 1], EXPECTED[EXPECTED["level"] == level]
    full, quick = (tune(values, Grid(full=full), solver=Solver("authors", 1e-7)) for full in (True, False))
    assert full.spike == quick.spike == pytest.approx(pick, abs=1e-5)
    trials = pd.DataFrame(full.trials)
    np.testing.assert_allclose(trials["spike"], expected["spike"])
    same = trials["edges"].to_numpy() == expected["edges"].to_numpy()
    assert same.sum() >= 28
    np.testing.assert_allclose(trials["bic"][same], expected["bic"][same], rtol=1e-4)
    assert "skipped" not in set(trials["status"])
    assert "skipped" in {trial.status for trial in quick.trials}


@pytest.mark.parametrize("name", ["small", "medium"])
@pytest.mark.parametrize("start", ["ridge", "authors"])
def test_skipping_keeps_the_picks(reference, name, start):
    for values in reference(name)["groups"]:
        assert (
            tune(values, solver=Solver(start)).spike
            == tune(values, Grid(full=True), solver=Solver(start)).spike
        )


def statuses(tuning):
    return [trial.status for trial in tuning.trials]


def test_a_fit_that_stays_dense_is_abandoned(draw):
    (values,) = draw(1, 120, [30])
    quick, full = (tune(values, Grid(0.05, 0.4, 8, full=full)) for full in (False, True))
    assert quick.spike == full.spike
    at = statuses(quick).index("abandoned")
    assert (quick.trials[at].edges, np.isnan(quick.trials[at].bic)) == (None, True)
    assert full.trials[at].edges > 3 * next(trial.edges for trial in full.trials if trial.selected)
    assert "abandoned" not in statuses(full)


def test_no_fit_is_abandoned_from_the_authors_start(draw, monkeypatch):
    monkeypatch.setattr("nexon.model.vbecm.abandon.HORIZON", 0)
    (values,) = draw(1, 40, [20])
    ridge, authors = (tune(values, solver=Solver(start)) for start in ("ridge", "authors"))
    assert "abandoned" in statuses(ridge)
    assert "abandoned" not in statuses(authors)


@pytest.mark.parametrize("how", ["zscore", "centre"])
@pytest.mark.parametrize("seed", range(4))
def test_the_search_crosses_a_bump_in_the_curve(seed, how):
    """With many samples and strong edges, BIC has several dips."""
    rng = np.random.default_rng(seed)
    mixing = np.eye(12) + rng.normal(size=(12, 12)) * (rng.random((12, 12)) < 0.17)
    values = normalise(rng.normal(size=(3000, 12)) @ mixing, how)
    assert tune(values).spike == tune(values, Grid(full=True)).spike


def test_brca_picks_from_the_ridge_start(reference, real_data):
    picks = [tune(values).spike for values in reference("brca", real_data / "reference")["groups"]]
    assert picks == pytest.approx([0.0835, 0.0377, 0.0712], abs=1e-4)


def test_bic_is_the_deviance_plus_its_penalty(draw):
    (values,) = draw(0, 4, [50])
    precision = np.diag([2.0, 1, 1, 3])
    precision[0, 1] = precision[1, 0] = 0.5
    deviance = -2 * multivariate_normal(cov=np.linalg.inv(precision)).logpdf(values).sum() - 200 * np.log(
        2 * np.pi
    )
    assert bic(precision, 1, values.T @ values / 50, 50, 0.5) == pytest.approx(deviance + np.log(50 * 16))
    assert np.isnan(bic(np.array([[1, 2], [2, 1.0]]), 1, np.eye(2), 50, 0.5))


@pytest.mark.parametrize(("low", "high"), [(0.1, 0.2), (0.01, 0.02)])
def test_a_grid_that_misses_the_best_value_is_extended(reference, low, high):
    case = reference("medium")
    with pytest.warns(nexon.NexonWarning, match="the grid was extended"):
        fit = nexon.fit(case["X"], case["level"], method="ssl", grid=Grid(low, high, 5), threads=1)
    assert ((fit.spike > 0.03) & (fit.spike < 0.09)).all()
    with pytest.warns(nexon.NexonWarning, match="may lie beyond"):
        fit = nexon.fit(case["X"], case["level"], method="ssl", grid=Grid(low, high, 5, extend=False))
    assert fit.spike == pytest.approx(np.clip(0.05, low, high))
