"""What `nexon.changes` finds, and what it must not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nexon
from nexon.changes import pairs, tables
from nexon.changes.find import find_changes
from nexon.changes.measurements import Measurements

pytestmark = pytest.mark.filterwarnings("ignore::nexon.NexonWarning")


def run(values, level, permutations=99, seed=0, **design):
    names, count = [f"f{index}" for index in range(values.shape[1])], level.max() + 1
    data = Measurements(values, level, list("ABCDE"[:count]), np.arange(count * 1.0), names, **design)
    return find_changes(data, permutations, seed)


def called(table):
    return table[table["fdr"] <= 0.1]


@pytest.mark.parametrize(
    ("correlations", "shape", "where"),
    [
        ((-0.5, -0.17, 0.17, 0.5), "line", ""),
        ((0.5, -0.2, -0.2, -0.2), "step", "A to B"),
        ((0, 0, 0, 0.7), "step", "C to D"),
        ((0, 0, 0.7, 0), "any", "C"),
    ],
)
def test_a_change_is_found_with_its_shape_and_place(cohort, correlate, correlations, shape, where):
    values, level = cohort(0, sizes=(200,) * 4)
    found = run(correlate(values, np.array(correlations)[level]), level)
    lead = next(found.pairs[found.pairs["lead"]].itertuples())
    assert (lead.feature1, lead.feature2, lead.shape, lead.where) == ("f0", "f1", shape, where)
    assert (lead.z > 0) == (correlations[0] <= 0)
    np.testing.assert_allclose(found.pairs.filter(like="correlation_").iloc[0], correlations, atol=0.15)
    assert called(found.features)[["shape", "where"]][:2].to_numpy().tolist() == [[shape, where]] * 2
    assert found.p_value == 0.01


def test_the_feature_that_fades_and_the_one_that_gains_a_partner_come_first(cohort):
    values, level = cohort(1, sizes=(200,) * 3, features=40)
    values[:, 3] += 0.6 * level * np.random.default_rng(0).normal(size=600)
    values[:, 7] += 0.5 * level * values[:, 20]
    assert set(run(values, level).features.nlargest(3, "score")["feature"]) >= {"f3", "f7"}


def test_one_entry_of_the_precision_matrix_gives_one_lead_among_many_pairs():
    rng, level = np.random.default_rng(0), np.repeat([0, 1, 2], 400)
    loadings = np.kron(np.eye(2), np.full(8, 1.5))
    precision = np.linalg.inv(loadings.T @ loadings + np.eye(16))
    change = np.zeros((16, 16))
    change[0, 8] = change[8, 0] = 0.2
    draws = [
        rng.multivariate_normal(np.zeros(16), np.linalg.inv(precision + at * change), 400)
        for at in (-1, 0, 1)
    ]
    found = run(np.vstack(draws), level)
    assert len(called(found.pairs)) > 30
    assert found.pairs.query("lead")[["feature1", "feature2"]].to_numpy().tolist() == [["f0", "f8"]]


def below_a_limit(values, level, rng):
    values -= 0.7 * level[:, None]
    return np.where(values < -1.4, np.nan, values), level, {}


def at_a_floor(values, level, rng):
    return np.maximum(values - 0.7 * level[:, None], -1.4), level, {}


def at_random(values, level, rng):
    return np.where(rng.random(values.shape) < 0.2 * level[:, None], np.nan, values), level, {}


def batches(values, level, rng):
    batch = rng.random(len(level)) < 0.15 + 0.35 * level
    values[batch] = 2 * rng.normal(size=values.shape[1]) + 1.5 * values[batch][:, ::-1]
    return values, level, {"strata": batch.astype(int)}


def repeats(values, level, rng):
    subject = np.repeat(np.arange(0, len(level), 6), 2 + level[::6])
    noise = 0.2 * rng.normal(size=(len(subject), values.shape[1]))
    return values[subject] + noise, level[subject], {"subject": subject}


@pytest.mark.parametrize("distraction", [below_a_limit, at_a_floor, at_random, batches, repeats])
def test_what_is_no_change_is_not_called_one(cohort, distraction):
    p_values = []
    for seed in range(20):
        values, level, design = distraction(*cohort(seed, (250,) * 3, 15, 1), np.random.default_rng(seed))
        p_values.append(run(values, level, 39, seed, **design).p_value)
    # A test of the right size exceeds this once in 400.
    assert np.sum(np.array(p_values) <= 0.05) <= 4
    assert np.mean(p_values) > 0.3
    if design:
        assert run(values, level, 39).p_value <= 0.05


@pytest.mark.parametrize("sizes", [(6, 6, 6), (8, 40)])
def test_small_levels_of_many_independent_features_show_no_change(cohort, sizes):
    """A sum over all pairs would see the degree of freedom that each level loses to its mean."""
    found = [run(*cohort(seed, sizes, features=300, factors=0), 39, seed) for seed in range(6)]
    assert np.mean([own.p_value for own in found]) > 0.25
    assert np.median([len(called(own.features)) for own in found]) == 0


def test_more_samples_a_subject_at_later_levels_name_no_feature_but_one_that_fades(cohort):
    """The other features explain a subject better, the more samples it has."""
    scores = []
    for seed in range(4):
        (values, level), rng = cohort(seed, (60,) * 3, features=80), np.random.default_rng(seed)
        values[:, 0] = np.where(level < 2, values[:, 1:20].sum(axis=1), rng.normal(size=len(level)))
        subject = np.repeat(np.arange(len(level)), 1 + 3 * level)
        samples = values[subject] + 0.1 * rng.normal(size=(len(subject), 80))
        scores.append(run(samples, level[subject], 99, seed, subject=subject).features["score"])
    assert all(own.argmax() == 0 for own in scores)
    assert np.mean([own[20:] for own in scores]) < 0.5


def test_a_change_shows_through_gaps_strata_and_subjects(cohort, correlate):
    values, level = cohort(0, sizes=(150,) * 3)
    rng, subject = np.random.default_rng(0), np.tile(np.arange(150), 3)
    values = correlate(values, 0.45 * (level - 1)) + 3 * (subject % 2)[:, None]
    values[rng.random(values.shape) < 0.1 * level[:, None]] = np.nan
    found = run(values, level, strata=subject % 2, subject=subject)
    assert found.pairs.query("lead")[["feature1", "feature2"]].to_numpy().tolist() == [["f0", "f1"]]


def test_the_detectable_change_is_found_about_four_times_in_five(cohort, correlate):
    size = run(*cohort(0, (90, 60, 40), 12), 199).detectable_change
    hits = []
    for seed in range(1, 61):
        values, level = cohort(seed, (90, 60, 40), 12)
        hits.append(
            run(correlate(values, size * (level - level.mean()) / 2, seed), level, 199).pairs["fdr"][0] <= 0.1
        )
    assert 0.67 <= np.mean(hits) <= 0.93
    assert np.isnan(run(*cohort(0, (5, 5), 50)).detectable_change)


def test_a_set_passes_on_its_members_together_and_not_on_one(cohort):
    values, level = cohort(0, sizes=(200,) * 3, features=60)
    rng = np.random.default_rng(0)
    values[:, :8] += 0.5 * level[:, None] * rng.normal(size=(600, 1))
    values[:, 20] += level * values[:, 21:28].mean(axis=1)
    sets = {"together": range(8), "overlapping": range(1, 9), "one member": range(20, 28)}
    sets |= {f"decoy {number}": rng.choice(60, 8, replace=False) for number in range(30)}
    found = nexon.changes(values, level, permutations=199, gene_sets=sets)
    assert found.features["fdr"][20] <= 0.1
    assert called(found.gene_sets)[["term", "lead"]].to_numpy().tolist() == [
        ["together", True],
        ["overlapping", False],
    ]


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_only_ranks_within_a_level_and_the_seed_matter(cohort, seed):
    values, level = cohort(seed, sizes=(30, 20, 25), features=110)
    sets = {"a": range(10), "b": range(5, 40)}
    one = nexon.changes(values, level, permutations=299, seed=seed, gene_sets=sets, threads=1)
    warped = np.exp(values) * (1 + level[:, None]) - 5 * level[:, None]
    other = nexon.changes(warped, level, permutations=299, seed=seed, gene_sets=sets, threads=3)
    for name in ("tests", "features", "pairs", "gene_sets"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True)


def test_many_features_keep_the_strongest_pairs_and_say_so(cohort, correlate, monkeypatch):
    values, level = cohort(0, features=120)
    values = correlate(values, 0.6 * (level - 1))
    whole = run(values, level)
    for module, name, value in [(pairs, "MOST_PAIRS", 200), (tables, "FEWEST_PAIRS", 50)]:
        monkeypatch.setattr(module, "ALL_PAIRS_UP_TO", 100)
        monkeypatch.setattr(module, name, value)
    part = run(values, level)
    expected = whole.pairs.loc[whole.pairs["z"].abs().nlargest(len(part.pairs)).index].sort_index()
    pd.testing.assert_frame_equal(part.pairs, expected.reset_index(drop=True))
    assert (whole.left_out, "All 7,140 pairs were tested" in part.left_out) == ("", True)


def test_degenerate_features_give_numbers(cohort):
    values, level = cohort(0, features=6)
    values[:, 1] = values[:, 0]
    values[level == 1, 2] = np.nan
    values[:, 3] = 1
    values[::2, 4] = values[1::2, 5] = np.nan
    found = run(values, level)
    assert found.p_value > 0.05
    assert np.isfinite(found.pairs[["z", "p_value", "fdr"]].to_numpy()).all()
    assert np.isfinite(found.features[["score", "p_value", "fdr"]].to_numpy()).all()
    assert run(values[:, [0, 4]], level).pairs["p_value"].between(0.01, 1).all()
