from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexon.cohort.design import Preparation
from nexon.cohort.transforms import impute, regress_out
from nexon.errors import InputError


def reasons(table):
    return dict(table.query("not used")[[table.columns[0], "reason"]].values.tolist())


def test_the_schema_and_the_package_have_the_same_defaults(run):
    assert asdict(run.design().prepare) == asdict(Preparation(confounders=[]))


def test_drops_and_imputations_are_recorded(run, expression):
    expression.iloc[[1, 4, 7], 0] = np.nan
    expression.iloc[2::3, 1] = [0.3, 0.1 + 0.2] * 5
    expression.iloc[[0, 3], 2] = np.nan
    prepared = run()
    assert reasons(prepared.features) == {
        "AKT1": "over 20% missing in level II",
        "EGFR": "constant in level III",
    }
    assert prepared.features["imputed"].tolist() == [0, 0, 2, 0, 0]
    median = expression["GATA3"][::3].median()
    assert prepared.imputed.values.tolist() == [
        ["S-00", "I", "GATA3", median],
        ["S-03", "I", "GATA3", median],
    ]
    assert np.argwhere(prepared.cohort.missing).tolist() == [[0, 0], [3, 0]]
    assert "left out: 2 of 5 features" in run.notes
    assert "AKT1" in run(prepare={"max_missing": 0.3}).cohort.features


def test_samples_with_little_measured_are_dropped(run, expression):
    expression.iloc[0] = np.nan
    expression.iloc[1, :3] = np.nan
    assert reasons(run().samples) == {"S-00": "no measurements", "S-01": "over 50% of the features missing"}


@given(seed=st.integers(0, 1000), how=st.sampled_from(["median", "knn", "minimum"]))
def test_imputation_keeps_what_was_measured_and_stays_in_range(seed, how):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(20, 4)) * [1, 10, 100, 1000]
    values[3:][rng.random((17, 4)) < 0.2] = np.nan
    filled = impute(values, how)
    assert (filled == values)[~np.isnan(values)].all()
    assert ((filled >= np.nanmin(values, axis=0)) & (filled <= np.nanmax(values, axis=0))).all()


def test_knn_uses_correlated_features_whatever_their_scale():
    rng = np.random.default_rng(0)
    signal = rng.normal(size=300)
    truth = np.column_stack([signal, signal + 0.1 * rng.normal(size=300), 1000 * rng.normal(size=300)])
    values = truth.copy()
    values[:30, 0] = np.nan
    error = {how: np.abs(impute(values, how) - truth).sum() for how in ("knn", "median")}
    assert error["knn"] < error["median"] / 2


@pytest.mark.parametrize(("lowest", "pseudocount"), [(0, 1), (3, 0)])
def test_counts_are_warned_of_until_logged(run, expression, lowest, pseudocount):
    counts = np.exp(5 + expression).round().astype(int)
    counts.iloc[0, 0] = lowest
    run(expression=counts)
    assert "raw counts" in run.notes
    logged = run(expression=counts, prepare={"log": True}).cohort.values
    assert "raw counts" not in run.notes
    np.testing.assert_allclose(logged, run(expression=np.log(counts + pseudocount)).cohort.values)


def test_negative_values_have_no_log(run):
    with pytest.raises(InputError, match=r'"MTOR" of sample "S-27" is -2.3653, which has no logarithm'):
        run(prepare={"log": True})


def test_top_variable_ignores_shifts_between_levels(run, expression):
    expression *= [1, 5, 1, 1, 5]
    expression["AKT1"] += np.arange(30) % 3 * 100
    prepared = run(expression=expression, prepare={"top_variable": 2})
    assert prepared.cohort.features == ["EGFR", "TP53"]
    assert set(reasons(prepared.features).values()) == {"not among the 2 most variable"}


def test_past_the_limit_the_fit_takes_the_most_variable_and_the_tests_all(run, expression):
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(5001, 30)), columns=expression.index)
    text = wide.round(2).rename(index="f{}".format).to_csv()
    prepared = run(expression=text)
    assert len(prepared.measured.features) == prepared.features["tested"].sum() == 5001
    assert len(prepared.cohort.features) == prepared.features["used"].sum() == 300
    assert "prepare.top_variable" in run.notes
    assert len(run(expression=text, prepare={"top_variable": 20}).cohort.features) == 20


def test_confounders_leave_no_trace(run, expression, samples):
    rng = np.random.default_rng(1)
    samples["batch"], samples["age"] = rng.integers(1, 4, 30), rng.normal(60, 9, 30)
    expression.iloc[5, 2] = np.nan
    # Not linear in the batch's number, so that it must be read as a category.
    effect = np.array([0, 5, -7, 2])[samples["batch"]] + 0.3 * samples["age"].to_numpy()
    confounded = expression + effect[:, None] * [1, 2, 3, 4, 5]
    settings = {"confounders": ["batch", "Age"]}
    clean = run(prepare=settings).cohort.values
    np.testing.assert_allclose(run(expression=confounded, prepare=settings).cohort.values, clean, atol=1e-9)
    linear = run(expression=confounded, prepare={"confounders": {"batch": "number", "age": "auto"}})
    assert np.abs(linear.cohort.values - clean).max() > 1


def test_regression_agrees_with_the_within_level_slope():
    rng = np.random.default_rng(0)
    level = np.arange(40) % 2
    age = rng.normal(size=40) + 3 * level
    value = 2 * age + 10 * level + rng.normal(size=40)
    x, y = (pd.Series(v) - pd.Series(v).groupby(level).transform("mean") for v in (age, value))
    adjusted = regress_out(value[:, None], level, age[:, None])[:, 0]
    np.testing.assert_allclose(adjusted, value - age * (x @ y) / (x @ x))


def test_awkward_confounders(run, expression, samples):
    samples["site"] = ["", *"AB" * 14, "A"]
    samples["tube"] = list(map("tube {}".format, range(30)))
    samples["age"] = [">89", *range(41, 70)]
    expression["SetID"] = np.arange(30) // 10
    expression["TP53"] = expression["SetID"] / 2 + 0.1
    prepared = run(prepare={"confounders": ["site", "SetID"]})
    assert reasons(prepared.samples) == {"S-00": "site is missing"}
    assert reasons(prepared.features) == {"TP53": "wholly explained by the confounders in level I"}
    for name, message in [("tube", "too many for 30"), ("age", 'line 2.*">89"'), ("sight", "no column")]:
        with pytest.raises(InputError, match=message):
            run(prepare={"confounders": [name]})


def test_normalisations(run, expression):
    first = expression[::3]
    centred = run(prepare={"normalise": "centre"}).cohort.groups()[0]
    np.testing.assert_allclose(centred, first - first.mean())
    ranked = run(prepare={"normalise": "rank"}).cohort.values
    assert (run(expression=np.exp(expression), prepare={"normalise": "rank"}).cohort.values == ranked).all()


def test_small_levels_and_near_duplicates_are_the_only_warnings(run, expression):
    run()
    assert [note[:19] for note in run.notes.splitlines()] == ["3 levels are small:"]
    expression["TP53"] = -3 * expression["AKT1"] + 0.01 * expression["TP53"]
    run()
    assert 'Near-duplicate features, correlated above 0.98: "AKT1" and "TP53".' in run.notes
