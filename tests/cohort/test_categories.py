"""Values of the sample table are matched as they were typed, and no loss of samples goes unsaid."""

import numpy as np
import pandas as pd
import pytest

from nexon.cohort.categories import Spellings
from nexon.errors import InputError


@pytest.fixture
def expression():
    values = np.random.default_rng(0).normal(size=(90, 5)).round(4)
    return pd.DataFrame(values, [f"S{number:02}" for number in range(90)], list("ABCDE")).rename_axis(
        "sample"
    )


@pytest.fixture
def samples(expression):
    return pd.DataFrame({"stage": np.repeat(["I", "II", "III"], 30)}, expression.index)


@pytest.mark.parametrize(
    ("counts", "values"),
    [
        ({"aa": 1, "Aa": 20, "AA": 200}, 3),
        ({"AaBb": 9, "aabb": 9, "other": 9}, 3),
        ({"1.1": 9, "1.10": 1, "1.2": 9}, 3),
        ({"01": 9, "1": 9, "2": 9}, 3),
        ({"b1": 9, "B1": 9, "B2": 9}, 3),
        ({"Wnt": 9, "WNT": 9}, 2),
        ({"2": 9, "2.0": 9, "2,0": 9, "3": 9}, 2),
        ({"G1": 50, "g1": 1, "G2": 50}, 2),
        ({"M": 9, "m": 9, "F": 9, "f": 9}, 2),
        ({"Female": 9, "female": 9, "male": 9}, 2),
        ({"Stage II": 9, "ii": 9, "II": 9, "I": 9}, 2),
    ],
)
def test_which_spellings_are_one_value(counts, values):
    cells = [cell for cell, count in counts.items() for _ in range(count)]
    assert len(set(Spellings.of(cells).same.values())) == values


@pytest.mark.parametrize("typed", [["Aa", "aa", "AA"], ["1.10", "1.1", "1.2"], ["01", "1", "001"]])
def test_values_that_the_column_tells_apart_stay_apart(run, samples, typed):
    samples["kind"] = typed * 30
    assert run(subset={"kind": typed[:1]}).cohort.samples == samples.index[::3].tolist()
    assert run(covariate="kind", levels=typed).cohort.level.tolist() == [0, 1, 2] * 30
    assert len(run(covariate="kind", levels=[typed[0], typed[2]]).cohort.samples) == 60


def test_a_doubtful_merger_is_named_and_can_be_refused(run, samples):
    samples["sex"] = ["Female", "female", "male"] * 30
    assert len(run(subset={"sex": ["female"]}).cohort.samples) == 60
    assert '"Female", "female"' in run.found["merged_spellings"].seen
    assert len(run(subset={"sex": ["female"]}, exact_values=True).cohort.samples) == 30
    assert list(run.found) == ["small_level"]


@pytest.mark.parametrize(
    "typed", [["none", "chemo", "radio"], ["-", "+", "++"], ["null", "het", "wt"], ["aa", "Aa", "AA"]]
)
def test_each_real_category_of_a_confounder_is_kept_and_adjusted_for(run, expression, samples, typed):
    samples["kind"] = typed * 30
    clean = run(prepare={"confounders": ["kind"]}).cohort.values
    assert (len(clean), run.found) == (90, {})
    shifted = expression.add(np.tile([5, -3, 11], 30), axis=0)
    adjusted = run(expression=shifted, prepare={"confounders": ["kind"]}).cohort.values
    np.testing.assert_allclose(adjusted, clean, atol=1e-9)


def test_a_category_spelt_as_missing_is_named_and_can_be_kept(run, samples):
    samples["region"] = ["NA", "EU", "AS"] * 30
    assert len(run(prepare={"confounders": ["region"]}).cohort.samples) == 60
    assert '30 of 90 samples are left out, since their "region" is missing' in run.notes
    assert '`not_missing: ["NA"]`' in run.notes
    assert len(run(prepare={"confounders": ["region"]}, not_missing=["NA"]).cohort.samples) == 90


@pytest.mark.parametrize(
    ("levels", "odd", "resembles"),
    [
        (["G1", "G2"], "G1.", "G1"),
        (["G1", "G2"], "G 2", "G2"),
        (["T1", "T2"], "T2c", "T2"),
        (["T1", "T2"], "pT1", "T1"),
        (["I", "II"], "Stage IIA.", "II"),
        (["control", "treated"], "contrl", "control"),
        (["T1", "T2"], "T10", None),
        (["G1", "G2"], "G3", None),
        (["I", "II"], "Stage IV", None),
        (["1", "2"], "1.5", None),
    ],
)
def test_near_misses_of_a_level(run, samples, levels, odd, resembles):
    samples["stage"] = [odd, levels[1], *levels * 44]
    run(levels=levels)
    assert list(run.found) == (["near_miss"] if resembles else [])
    assert not resembles or f'resembles level "{resembles}"' in run.notes


def test_a_large_loss_is_named_unless_it_was_asked_for(run):
    run(levels=["I", "III"])
    assert len(run.found["samples_lost"].samples) == 30
    run(levels=["I", "III"], subset={"stage": ["I", "III"]})
    assert not run.found


def test_excluded_names_must_exist(run):
    prepared = run(exclude_samples=["S03"], exclude_features=["B"])
    assert prepared.samples["reason"][3] == "listed in `exclude_samples`"
    assert prepared.measured.features == list("ACDE")
    with pytest.raises(InputError, match=r'`exclude_samples`: .*has no "s03". Its closest is "S03"'):
        run(exclude_samples=["s03"])
