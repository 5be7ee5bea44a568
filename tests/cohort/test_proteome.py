"""A tool's export is logged, centred and thinned with no setting, and each choice is stated."""

import numpy as np
import pandas as pd
import pytest

from nexon.cohort import filtering
from nexon.cohort.transforms import loadings

N, P = 45, 60
NAMES = [f"S{number:02}" for number in range(N)]


@pytest.fixture
def logs():
    values = np.random.default_rng(0).normal(size=(N, P)) * np.linspace(0.3, 1, P) + 25
    values[:6, -1] = values[:10, -2] = np.nan
    return values


@pytest.fixture
def samples():
    return pd.DataFrame({"stage": np.repeat(["I", "II", "III"], 15)}, pd.Index(NAMES, name="sample"))


def maxquant(logs):
    table = pd.DataFrame({"Protein IDs": [f"Q{number:05}" for number in range(P)]})
    table["Majority protein IDs"] = table["Protein IDs"]
    table["Gene names"] = [f"GEN{number}" for number in range(P)]
    table[[f"LFQ intensity {name}" for name in NAMES]] = np.nan_to_num(2**logs.T)
    table["Reverse"], table["Potential contaminant"] = ["+"] + [""] * (P - 1), ""
    return table.to_csv(sep="\t", index=False)


def test_an_export_needs_no_setting(run, logs, monkeypatch):
    monkeypatch.setattr(filtering, "FIT_FEATURES", 20)
    prepared = run(expression=maxquant(logs))
    features = prepared.features.set_index("feature")
    assert features.loc[["Q00000", "Q00001", "Q00058", "Q00059"], ["tested", "reason"]].values.tolist() == [
        [False, "decoy"],
        [True, "not among the 20 most variable"],
        [False, "over 50% missing in level I"],
        [True, "over 20% missing in level I"],
    ]
    assert (len(prepared.cohort.features), len(prepared.measured.features)) == (20, 58)
    assert list(run.found) == ["small_level"]
    assert "`prepare.top_variable`" in run.notes
    keys = {"log", "centre_samples", "top_variable", "max_missing", "max_missing_tested"}
    assert {f"prepare.{key}" for key in keys} <= set(prepared.choices["key"])


def test_loading_is_removed_unless_the_config_says_otherwise(run, logs):
    loaded = maxquant(logs + np.random.default_rng(1).normal(size=(N, 1)))
    even = run(expression=maxquant(logs)).cohort.values
    assert np.corrcoef(run(expression=loaded).cohort.values.ravel(), even.ravel())[0, 1] > 0.98
    kept = run(expression=loaded, prepare={"centre_samples": False})
    assert "uneven_loading" in run.found
    assert "not shifted to a common level, as the config says" in " ".join(kept.choices["choice"])
    run(expression=loaded, prepare={"log": False})
    assert "not_logged" in run.found


def test_a_sample_that_lacks_its_faint_features_is_not_taken_for_an_overloaded_one():
    values = np.random.default_rng(0).normal(size=(30, 400)) * 0.2 + np.linspace(20, 30, 400)
    values[0, :150] = np.nan
    values[1] += 2
    np.testing.assert_allclose(loadings(values)[:2], [0, 2], atol=0.06)


def test_measured_values_do_not_depend_on_the_filling(run, logs):
    table = pd.DataFrame(logs, pd.Index(NAMES, name="sample")).add_prefix("F")
    first, second = (
        run(expression=table, prepare={"impute": how, "max_missing": 0.5, "top_variable": 5}).measured
        for how in ("minimum", "knn")
    )
    assert (first.values == second.values).all()
    given = table[first.features][:15]
    np.testing.assert_allclose(first.groups(gaps=True)[0], (given - given.mean()) / given.std())
    assert first.missing.sum() == 6
