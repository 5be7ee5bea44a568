import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexon.cohort.levels import Levels
from nexon.cohort.strata import strata_table
from nexon.errors import InputError

ROMAN = ["I", "II", "III", "IV"]


def named(*names):
    return Levels([(name, None) for name in names], "here")


@given(
    stage=st.integers(1, 4),
    sub=st.sampled_from(["", "A", "B", "C", "C1", "A2"]),
    prefix=st.sampled_from(["", "Stage ", "stage_", "FIGO Stage  "]),
    case=st.sampled_from([str, str.upper, str.lower]),
    roman=st.booleans(),
    level=st.integers(1, 4),
)
def test_a_stage_takes_its_sub_stages_and_nothing_else(stage, sub, prefix, case, roman, level):
    typed = case(f"{prefix}{ROMAN[stage - 1] if roman else stage}{sub}")
    for name in (ROMAN[level - 1], level, f"Stage {ROMAN[level - 1]}"):
        assert named(name).find(typed) == (0 if stage == level else None)


@pytest.mark.parametrize("typed", ["Stage X", "I/II NOS", "Stage 0", "IIII", "IX", "12", "1.5", "1E2", "Ill"])
def test_what_is_no_stage(typed):
    assert named(*ROMAN).find(typed) is None


def test_the_most_exact_level_wins():
    levels = named("III", "IIIC")
    assert [levels.find(typed) for typed in ["IIIA", "3c", "Stage IIIC1"]] == [0, 1, 1]
    assert [named("aa", "Aa", "AA").find(typed) for typed in ["aa", "Aa", "AA", "aA"]] == [0, 1, 2, None]


def sizes(prepared):
    return np.bincount(prepared.cohort.level).tolist()


def test_a_mapping_takes_exactly_what_it_lists(run):
    prepared = run(levels={"early": ["I", "II"], "late": "IIIC"})
    assert (prepared.cohort.levels, sizes(prepared)) == (["early", "late"], [10, 10])
    assert prepared.samples["reason"][0] == 'stage is "Stage IA", in no level'
    assert '10 samples with "Stage IA" are left out' in run.notes
    assert sizes(run(levels={"early": ["I*", "II"], "late": ["III*"]})) == [20, 10]


@pytest.mark.parametrize(
    ("typed", "levels", "covariate"),
    [
        (["0.0", "1", "2,0"], [0, 1, 2], [0, 1, 2]),
        (["0", "2.50", "40"], [0, 2.5, 40], [0, 2.5, 40]),
        (["2", "1", "0"], [2, 1, 0], [1, 2, 3]),
        (["None", " partial ", "COMPLETE"], ["none", "Partial", "complete"], [1, 2, 3]),
        (["No", "maybe", "TRUE"], [False, "maybe", True], [1, 2, 3]),
    ],
)
def test_other_covariates(run, samples, typed, levels, covariate):
    cohort = run(samples=samples.assign(stage=typed * 10), levels=levels).cohort
    assert cohort.level.tolist() == [0, 1, 2] * 10
    assert cohort.covariate.tolist() == covariate


def test_covariate_values_can_be_given(run):
    assert run(covariate_values=[0, 1, 5]).cohort.covariate.tolist() == [0, 1, 5]


def test_a_continuous_covariate_is_cut(run, samples):
    samples["stage"] = [*range(40, 69), "NA"]
    prepared = run(levels=None, cuts=[50, 55])
    assert (prepared.cohort.levels, sizes(prepared)) == (["<50", "50 to <55", "≥55"], [10, 5, 14])
    assert prepared.samples["reason"][29] == "stage is missing"
    assert sizes(run(levels=None, quantiles=3)) == [10, 9, 10]
    prepared = run(levels=["young", "old"], quantiles=[0.25])
    assert (prepared.cohort.levels, sizes(prepared)) == (["young", "old"], [7, 22])
    with pytest.raises(InputError, match=r"too many equal values"):
        run(samples=samples.assign(stage=[0] * 20 + [1] * 10), levels=None, quantiles=3)


def test_a_subset(run, samples):
    samples["sex"] = ["Female"] * 18 + ["male"] * 12
    prepared = run(subset={"Sex": ["female"]})
    assert sizes(prepared) == [6, 6, 6]
    assert prepared.samples["reason"][29] == 'sex is "male", not in `subset`'


PATIENTS = [f"TCGA-A1-A0{number:02}" for number in range(30)]
LENGTHS = ["", "-01", "-01A", "-01B-21-A24A-20"]


@pytest.mark.parametrize("measured", LENGTHS)
@pytest.mark.parametrize("described", LENGTHS)
def test_barcodes_match_across_lengths_and_with_dots(run, expression, samples, zscores, measured, described):
    expression.index = [(patient + measured).replace("-", ".") for patient in PATIENTS]
    samples.index = [patient + described for patient in PATIENTS]
    normals = pd.DataFrame({"stage": "Stage IV"}, index=[f"{patient}-11" for patient in PATIENTS])
    np.testing.assert_allclose(run(samples=pd.concat([normals, samples])).cohort.values, zscores)


def test_only_primary_tumours_unless_told_otherwise(run, expression, samples):
    expression.index = [f"{patient}-01" for patient in PATIENTS[:28]] + [
        f"{PATIENTS[0]}-06",
        f"{PATIENTS[1]}-11",
    ]
    samples.index = PATIENTS
    left_out = run().samples.query("not used")["reason"].tolist()
    assert [reason[:32] for reason in left_out] == [
        "TCGA sample type 06 (metastasis)",
        "TCGA sample type 11 (normal tiss",
    ]
    assert "appears twice" not in run.notes
    assert sum(sizes(run(sample_types=[1, "06"]))) == 29
    assert f'appears twice or more among the samples used: "{PATIENTS[0]}".' in run.notes
    assert sum(sizes(run(sample_types="all"))) == 30


def test_a_patient_column_shows_repeats(run, samples):
    samples["Patient ID"] = ["P1", *(f"P{number}" for number in range(1, 30))]
    run()
    assert 'appears twice or more among the samples used: "P1".' in run.notes


def test_signs_tell_samples_apart(run, expression, samples):
    prepared = run(expression=expression.rename({"S-00": "T+"}), samples=samples.rename({"S-00": "T-"}))
    assert prepared.samples.set_index("sample").loc["T+", "reason"] == "not in the sample table"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"levels": ["I"]}, "`levels`.*at least two levels"),
        ({"levels": None}, "`levels` is missing"),
        (
            {"levels": ["I", "II", "IV"]},
            r'samples.csv.*level "IV" has no samples.*"Stage IIIC", in no level \(10\)',
        ),
        ({"levels": ["I", "I"]}, '"I" is there twice'),
        ({"levels": {"a": ["I", "II"], "b": ["2"]}}, '"2" is in both level "a" and level "b"'),
        ({"levels": list(range(21))}, "21 levels.* of memory"),
        ({"cuts": [1, 2]}, 'line 2, column "stage": "Stage IA" is not a finite number'),
        ({"cuts": [2, 1]}, "`cuts`: the numbers do not rise"),
        ({"cuts": [1]}, "`levels`: there are 3 for 2 levels"),
        ({"cuts": [1, 2], "quantiles": 3}, "not both"),
        ({"covariate_values": [1, 2]}, "there are 2 for 3 levels"),
        ({"subset": {"stage": "IV"}}, "every sample is left out"),
        ({"expression": None}, "`expression` is missing"),
        *[
            ({"name": name}, "plain folder name")
            for name in ["../up", "a/b", "a b", ".a", "a.", "", "a\n", 7]
        ],
        *[({"name": name}, "keeps that name") for name in ["simulation", "Index.html", "README.md", "nul"]],
    ],
)
def test_bad_designs(run, settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)


def test_a_level_that_is_too_small(run, samples):
    samples.iloc[2:20:3] = "I"
    with pytest.raises(InputError, match=r'level "III" has 4 samples.* at least 5 \(I: 16, II: 10, III: 4\)'):
        run()


def test_strata_follow_the_cohorts_order(run, samples):
    samples["site"] = ["Leeds", "leeds", "York", "", "NA"] * 6
    samples["sex"] = ["F"] * 15 + ["M"] * 15
    run.files["samples"] = samples[::-1]
    cohort = run().cohort
    table = strata_table(run.design(), cohort, "site")
    assert table["sample"].tolist() == cohort.samples
    assert table["stratum"].tolist() == ["Leeds", "Leeds", "York", "(missing)", "(missing)"] * 6
    assert strata_table(run.design(), cohort, ["site", "sex"])["stratum"].nunique() == 6
    with pytest.raises(InputError, match="would change nothing"):
        strata_table(run.design(), cohort, "stage")
    with pytest.raises(InputError, match=r'no column "sites".*`robustness.strata`'):
        strata_table(run.design(), cohort, "sites")
