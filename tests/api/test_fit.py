import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nexon
from nexon.model.settings import Settings
from nexon.workflow.config import load_schema, resolve


def test_a_fit_describes_itself(fit, study):
    assert (fit.levels, fit.features) == (["low", "mid", "high"], list(study[0].columns))
    assert fit.precision.shape == fit.ppi.shape == (3, 20, 20)
    assert fit.beta.shape == fit.zeta.shape == (20, 20)
    assert not fit.ppi.diagonal(axis1=1, axis2=2).any()
    count = (fit.ppi[2] > 0.5).sum() // 2
    assert re.search(
        rf"vbecm, 20 features, converged\n.*\n.*\n.*\n +high +{fit.sizes[2]} +{count} ", repr(fit)
    )


def test_tables_graphs_and_plot_agree(fit):
    edges = fit.edges().query("level == 'mid'")
    assert {frozenset(edge) for edge in fit.graph("mid").edges} == set(
        map(frozenset, edges[["feature1", "feature2"]].to_numpy())
    )
    assert (fit.pairs()["pattern"].str[1] == "1").sum() == len(edges) > 0
    assert len(fit.plot().axes) >= 3
    with pytest.raises(nexon.InputError, match="Its levels are"):
        fit.graph("top")


def test_each_level_is_z_scored(fit, study):
    X, level = study
    moved = X.mul(1.0 + level.codes, axis=0).add(100.0 * level.codes, axis=0) * np.arange(1, 21)
    np.testing.assert_allclose(nexon.fit(moved, level).precision, fit.precision, atol=1e-6)


def test_numbers_are_the_covariate(fit, study):
    X, level = study
    np.testing.assert_array_equal(nexon.fit(X.to_numpy(), level.codes + 1).beta, fit.beta)
    uneven = nexon.fit(X, np.array([0, 1, 5.5])[level.codes], fit.spike)
    assert uneven.levels == uneven.covariate.tolist() == [0, 1, 5.5]
    assert not np.allclose(uneven.beta, fit.beta, atol=1e-3)


def test_a_series_is_matched_by_its_index(fit, study):
    X, level = study
    np.testing.assert_array_equal(nexon.fit(X, pd.Series(level)[::-1], fit.spike).ppi, fit.ppi)


def test_the_cap_warns(study):
    with pytest.warns(nexon.ConvergenceWarning, match="cap of 3 sweeps"):
        fit = nexon.fit(*study, spike=0.07, max_sweeps=3)
    assert not fit.converged
    assert len(fit.elbo) == 3
    assert "NOT converged" in repr(fit)


def test_python_and_the_config_have_the_same_defaults():
    schema = load_schema(Path(__file__).parents[2] / "workflow" / "schemas" / "config.schema.yaml")
    cohort = {"name": "kirc", "tcga": "KIRC", "covariate": "pathologic_stage", "levels": ["I", "II"]}
    assert asdict(Settings.from_config(resolve({"cohorts": [cohort]}, schema)["cohorts"][0])) == asdict(
        Settings()
    )


def put(X, value):
    X = X.astype(object if isinstance(value, str) else float)
    X.iloc[7, 2] = value
    return X


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda X, level: (put(X, np.nan), level), 'row 7, column "p18". Impute'),
        (lambda X, level: (put(X, -np.inf), level), '-inf in row 7, column "p18"'),
        (lambda X, level: (put(X, "n.d."), level), '"n.d." in row 7, column "p18"'),
        (lambda X, level: (X * 1j, level), "no real number"),
        (lambda X, level: (X.assign(day=pd.Timestamp("2020-01-01")), level), 'column "day"'),
        (lambda X, level: (X.assign(p3=1.0), level), '"p3" does not vary in level "low"'),
        (lambda X, level: (X.rename(columns={"p1": "p2"}), level), 'two columns called "p2"'),
        (lambda X, level: (X.T, level), "pass X.T"),
        (lambda X, level: (X["p1"], level), "1 dimensions"),
        (lambda X, level: (X[["p1"]], level), "at least 2 features"),
        (lambda X, level: ([[1, 2], [3]], level), "differ in length"),
        (lambda X, level: (np.zeros((400, 6000)), level), "GB of memory"),
        (lambda X, level: (X, "stage"), "one value for each row"),
        (lambda X, level: (X, list(level)), "have no order"),
        (lambda X, level: (X, level.as_unordered()), "have no order"),
        (lambda X, level: (X, np.ones(400)), "at least two"),
        (lambda X, level: (X, np.arange(400.0)), "400 levels"),
        (lambda X, level: (X, level.add_categories("top")), '"top" has 0 sample'),
        (lambda X, level: (X, level.remove_categories("mid")), "missing at position"),
        (lambda X, level: (X.rename(index=str), pd.Series(level, range(1, 401))), "does not name each row"),
    ],
)
def test_bad_data_are_explained(study, spoil, words):
    with pytest.raises(nexon.InputError, match=re.escape(words)):
        nexon.fit(*spoil(*study))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "Gibs"}, 'Did you mean "gibbs"'),
        ({"start": None}, "one of ridge, authors"),
        ({"spike": [0.1, 0.1]}, "2 values for 3 levels"),
        ({"spike": [0.1, -1, 0.1]}, "`spike` is -1"),
        ({"spike": 100}, "below the slab"),
        ({"spike": 0.1, "method": "gibbs"}, "Leave out `spike`"),
        ({"tol": float("nan")}, "`tol` is nan"),
        ({"seed": 1.5}, "whole number"),
        ({"threads": 0}, "at least 1"),
        ({"threshold": 1}, "below 1"),
        ({"expected_edges": 20}, "(mean, variance)"),
        ({"prior": {"slab": 1}}, "must be a nexon.Prior"),
        ({"prior": nexon.Prior(zeta_variance=0)}, "prior.zeta_variance"),
        ({"grid": nexon.Grid(low=0.3)}, "grid.high"),
        ({"sampling": nexon.Sampling()}, 'is for method="gibbs"'),
        ({"sampling": nexon.Sampling(fdr=10), "method": "gibbs"}, "sampling.fdr"),
    ],
)
def test_bad_options_are_explained(study, options, words):
    with pytest.raises(nexon.InputError, match=re.escape(words)):
        nexon.fit(*study, **options)
