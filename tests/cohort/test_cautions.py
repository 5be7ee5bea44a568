"""Each kind of fault gets its own finding and no other, and the remedy that it names works."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nexon
from nexon.api.samples import read_samples
from nexon.cohort.cautions.case import Use
from nexon.cohort.cautions.checks import examine
from nexon.cohort.demo import simulate_demo
from nexon.cohort.finding import findings_table
from nexon.cohort.observed import read_observed, write_observed
from nexon.cohort.transforms import quantiles
from nexon.simulation.generate import simulate
from nexon.simulation.scenarios import SCENARIOS
from nexon.tables import write_table
from nexon.workflow.cautions import closing_cautions

N, P = 120, 20
LEVEL = np.repeat([1, 2, 3], N // 3)
MOUSE = np.repeat([f"M{number}" for number in range(N // 4)], 4)


@pytest.fixture
def rng():
    return np.random.default_rng(3)


@pytest.fixture
def expression(rng):
    names = pd.Index([f"S{number:03}" for number in range(N)], name="sample")
    return pd.DataFrame(rng.normal(size=(N, P)), names, [f"F{number:02}" for number in range(P)])


@pytest.fixture
def samples(expression):
    return pd.DataFrame({"stage": LEVEL}, expression.index)


def put(table, rows, columns, value):
    table = table.copy()
    table.iloc[rows, columns] = value
    return table


def shares(x):
    return np.exp(0.3 * x).div(np.exp(0.3 * x).sum(axis=1), axis=0)


def some(x, share=0.05):
    return np.random.default_rng(0).random(x.shape) < share


def repeated(x):
    return 0.3 * x + x.to_numpy()[::4, ::-1].repeat(4, axis=0)


def intensities(x):
    return (2 ** (x + 22)).round()


ALL, LOG = slice(None), {"log": True}
FAULTS = {
    "shares": (shares, {}, "constant_sum", "sum to 1,"),
    "rounded percentages": (lambda x: (100 * shares(x)).round(1), LOG, "constant_sum", "sum to 100,"),
    "logged shares": (lambda x: np.log10(shares(x)), {}, "constant_sum", "logarithms of shares"),
    "centred samples": (lambda x: x.sub(x.mean(axis=1), axis=0), {}, "constant_sum", "sum to 0,"),
    "a total": (lambda x: x.assign(T=x.F01 + x.F02 + x.F03).round(2), {}, "dependent_features", '"T" can'),
    "a total among gaps": (
        lambda x: x.assign(T=x.F01 + x.F02).mask(some(x.assign(T=0), 0.02)),
        {},
        "dependent_features",
        '"T" can',
    ),
    "a ratio": (lambda x: 2 ** x.assign(R=x.F01 - x.F02), LOG, "dependent_features", '"R" can'),
    "a floor": (lambda x: x.clip(lower=-0.5), {}, "tied_values", "are -0.5"),
    "a ceiling in one level": (
        lambda x: put(x, slice(40), 3, x.F03[:40].clip(upper=0)),
        {},
        "tied_values",
        '1 feature of 20: "F03"',
    ),
    "mostly zeros": (lambda x: (x + 2) * some(x, 0.15), {}, "tied_values", "20 features of 20"),
    "zeros": (lambda x: intensities(x).mask(some(x), 0), LOG, "code_for_missing", "missing: [0]"),
    "mostly codes": (lambda x: intensities(x).mask(some(x, 0.6), 0), LOG, "code_for_missing", "missing: [0]"),
    "ones": (lambda x: intensities(x).mask(some(x), 1), LOG, "code_for_missing", "missing: [1]"),
    "a high code": (lambda x: put(x, 5, 5, 9999), {}, "code_for_missing", "9999, far above"),
    "a blank": (lambda x: put(x + 20, 50, ALL, 0), {}, "blank_sample", 'exclude_samples: ["S050"]'),
    "unlogged": (lambda x: put(x + 20, 50, ALL, 2 ** (x.iloc[50] + 20)), {}, "dominant_sample", '"S050"'),
    "rescaled": (lambda x: put(x, 50, ALL, 15 * x.iloc[50]), {}, "dominant_sample", '"S050"'),
    "several": (lambda x: put(x + 20, slice(8), ALL, x[:8]), {}, "dominant_sample", "8 samples"),
    "a slip": (lambda x: put(x + 20, 7, 3, 201.5), {}, "extreme_value", '"F03" is 201.5 in sample "S007"'),
    "a copy": (lambda x: put(x, 7, ALL, x.iloc[90]), {}, "near_duplicate_samples", '"S007" and "S090"'),
    "repeats": (repeated, {}, "near_duplicate_samples", "`prepare.average_by`"),
    "loading": (lambda x: x.add(2 * np.sin(np.arange(N)), axis=0), {}, "uneven_loading", "centre_samples"),
    "raw": (lambda x: np.exp(x), {}, "not_logged", "log: true"),
    "logged twice": (lambda x: x + 22, LOG, "logged_twice", "log: false"),
    "gaps": (lambda x: x.mask(some(x, 0.25)), {"max_missing": 0.6}, "many_gaps", "filled in (median)"),
    "lost features": (lambda x: put(x, slice(20), slice(8), np.nan), {}, "features_lost", "8 of 20"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_values(run, expression, fault):
    spoil, settings, check, words = FAULTS[fault]
    run(expression=spoil(expression), prepare=settings)
    assert list(run.found) == [check]
    assert words in run.found[check].message


@pytest.mark.parametrize(
    ("fault", "settings"),
    [
        ("shares", {"prepare": {"top_variable": 10}}),
        ("a total", {"exclude_features": ["T"]}),
        ("zeros", {"prepare": LOG, "expression_format": {"missing": [0]}}),
        ("a blank", {"exclude_samples": ["S050"]}),
        ("a slip", {"prepare": {"normalise": "rank"}}),
        ("loading", {"prepare": {"centre_samples": True}}),
        ("raw", {"prepare": LOG}),
    ],
)
def test_the_remedy_works(run, expression, fault, settings):
    run(expression=FAULTS[fault][0](expression), **settings)
    assert not run.found


def test_a_total_shows_among_more_features_than_samples(run, expression, rng):
    wide = pd.DataFrame(rng.normal(size=(N, 150)), expression.index).add_prefix("F")
    run(expression=wide.assign(ALL=wide.sum(axis=1)))
    assert run.found["dependent_features"].features == ["ALL"]


def test_repeats_are_found_whatever_the_column_is_called(run, expression, samples):
    run.files["expression"] = repeated(expression)
    samples["Tier"] = MOUSE
    run()
    assert list(run.found) == ["repeated_samples"]
    assert "`prepare: {average_by: Tier}`" in run.notes
    assert "`changes: {subject: Tier}`" in run.notes
    run(Use(subject="tier"))
    assert "The tests for change do allow for the repeats. Set `prepare: {average_by: Tier}` to" in run.notes
    averaged = run(prepare={"average_by": "Tier", "normalise": "centre"})
    assert list(run.found) == ["small_level"]
    means = repeated(expression).groupby(MOUSE, sort=False).mean()[:10]
    np.testing.assert_allclose(averaged.cohort.groups()[0], means - means.mean())
    assert averaged.samples["used"].tolist() == [True, False, False, False] * 30


def test_one_sample_of_a_patient_in_each_level_matters_only_to_the_tests(run, samples):
    samples["donor"] = np.tile(np.arange(40), 3)
    run()
    assert run.found["repeated_samples"].remedy == "Set `changes: {subject: donor}` for the tests."
    run(Use(subject="donor"))
    assert not run.found


def test_a_batch_is_named_until_it_is_adjusted_for(run, expression, samples, rng):
    samples["plate"], samples["cage"] = np.arange(N) % 4, np.arange(N) // 4
    run()
    assert not run.found
    run.files["expression"] = expression + rng.normal(size=(4, P))[samples["plate"]]
    run()
    assert list(run.found) == ["batch_effect"]
    run(prepare={"confounders": ["plate"]})
    assert not run.found


@pytest.mark.parametrize(
    ("column", "named"),
    [
        (["east", *["north", "south"] * 59, "north"], ["S000"]),
        ([*range(40, 159), 99999], ["S119"]),
        (MOUSE, []),
    ],
)
def test_confounders_that_absorb_samples(run, samples, column, named):
    samples["other"] = column
    run(prepare={"confounders": ["other"]})
    assert list(run.found) == ["absorbed_samples"]
    assert list(run.found["absorbed_samples"].samples) == named


def test_the_unit_is_named_and_can_be_removed(run, samples):
    for doses in ([0, 0.1, 1], [0, 100, 1000], [2001, 2001.2, 2003]):
        samples["stage"] = np.repeat(doses, 40)
        assert run(levels=doses).cohort.covariate.tolist() == doses
        assert "`covariate_values: rescaled`, which gives 1, 1.2, 3" in run.notes
        assert run(levels=doses, covariate_values="rescaled").cohort.covariate.tolist() == [1, 1.2, 3]
        assert not run.found
    run(levels=doses, covariate_values=[0, 10, 40])
    assert "`covariate_values: [1, 1.5, 3]`" in run.notes
    run(Use("gibbs"), levels=doses)
    assert not run.found


def test_the_demo_is_clean(run):
    demo = simulate_demo()
    tables = {"expression": demo.expression.set_index("sample"), "samples": demo.samples.set_index("sample")}
    run(**tables, covariate="grade", levels=["low", "mid", "high"])
    assert not run.found


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_scenarios_are_clean(scenario):
    groups = simulate(scenario, features=40).groups
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_samples(np.vstack(groups), np.repeat(range(4), list(map(len, groups))))
    assert not caught


def test_python_warns_at_the_callers_line_in_its_own_terms(expression):
    spoilt = put(expression + 20, 50, ALL, 0)
    with pytest.warns(nexon.NexonWarning, match='"S050".*drop it from X') as caught:
        nexon.fit(spoilt, LEVEL, spike=0.1)
    assert caught[0].filename == __file__
    with pytest.warns(nexon.NexonWarning, match="Give the levels as 1, 2, 3"):
        nexon.fit(expression, 100 * LEVEL, spike=0.1)
    with pytest.warns(nexon.NexonWarning, match="near-copies.*`subject`"):
        read_samples(repeated(expression), LEVEL)
    with pytest.warns(nexon.NexonWarning, match='feature "F03" are missing or all equal'):
        read_samples(put(expression, slice(40), 3, np.nan), LEVEL)
    with warnings.catch_warnings(action="error"):
        read = read_samples(repeated(expression), 100 * LEVEL, subject=MOUSE)
    assert (read.values == repeated(expression).to_numpy()).all()


@given(seed=st.integers(0, 10_000), width=st.integers(2, 12), kind=st.integers(0, 3))
def test_no_data_breaks_a_check(seed, width, kind):
    rng = np.random.default_rng(seed)
    normal = rng.normal(size=(16, width))
    values = [normal, normal.round(), np.exp(20 * normal), 1e-9 * normal * (normal > 0)][kind]
    values[rng.random(values.shape) < rng.random()] = np.nan
    values[[0, 1, 8, 9], :2] = [[1], [2], [1], [3]]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_samples(values, np.repeat([1, 2], 8))
    assert {warning.category for warning in caught} == {nexon.NexonWarning}


@given(seed=st.integers(0, 1000), share=st.floats(0, 1))
def test_quantiles_agree_with_numpy(seed, share):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((9, 4)) < 0.4, np.nan, rng.normal(size=(9, 4)))
    values[0] = 1
    np.testing.assert_allclose(quantiles(values, share)[0], np.nanquantile(values, share, axis=0), atol=1e-12)


def test_findings_survive_the_files_and_end_the_run(run, expression, samples, tmp_path):
    samples["stage"] = ["1 (low)", *LEVEL[1:]]
    observed = run(expression=put(expression + 20, 50, ALL, 0)).observed
    write_observed(observed, tmp_path / "observed.npz")
    table = findings_table(examine(read_observed(tmp_path / "observed.npz"), Use()))
    assert table[["check", "samples"]].values.tolist() == [["blank_sample", "S050"], ["near_miss", "S000"]]
    write_table(table, tmp_path / "cautions.tsv")
    write_table(table[:0], tmp_path / "none.tsv")
    said = closing_cautions({name: tmp_path / f"{name}.tsv" for name in ("cautions", "none", "unwritten")})
    assert said.count("CAUTION") == 1
    assert all(message in " ".join(said.split()) for message in table["message"])
