import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

import nexon
from nexon.analysis.prediction.folds import deal_folds, split
from nexon.analysis.prediction.scores import prediction_table, score_samples
from nexon.api.prediction import cross_validate
from nexon.model.normalise import NORMALISATIONS, normalise
from nexon.model.procedure import Groups
from nexon.model.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore:Level .* has only")


def grouped(*values):
    levels = list(range(len(values)))
    return Groups(values, np.array(levels, float), levels, list("abcdef"))


@given(st.integers(0, 1000), st.floats(0, 0.7))
def test_scores_are_those_of_the_covariance(seed, share):
    rng = np.random.default_rng(seed)
    root, sample = rng.normal(size=(6, 9)), rng.normal(size=6)
    seen = (rng.random(6) >= share) | (np.arange(6) < 2)
    covariance, known = (root @ root.T)[np.ix_(seen, seen)], sample[seen]
    means = [
        covariance[j, rest] @ np.linalg.solve(covariance[np.ix_(rest, rest)], known[rest])
        for j, rest in enumerate(~np.eye(len(known), dtype=bool))
    ]
    density = multivariate_normal(cov=covariance).logpdf(known)
    (row,) = score_samples(np.linalg.inv(root @ root.T), np.where(seen, sample, np.nan)[None]).to_numpy()
    assert row == pytest.approx([len(known), np.square(known - means).sum(), known @ known, density])


@pytest.mark.parametrize("how", NORMALISATIONS)
@pytest.mark.parametrize("settings", [Settings(), Settings("gibbs"), Settings(impute="knn")])
def test_held_out_samples_inform_nothing(how, settings):
    """Not even through the normalisation that the whole cohort has had."""
    rng = np.random.default_rng(0)
    values = np.where(rng.random((40, 6)) < 0.1, np.nan, rng.normal(size=(40, 6)))
    folds = deal_folds(grouped(values), 4, seed=0)
    spoilt = np.where((folds[0] == 1)[:, None], 3 + 5 * rng.normal(size=values.shape), values)
    one, other = (
        split(grouped(normalise(own, how)), folds, 1, how, settings)[0].values[0] for own in (values, spoilt)
    )
    np.testing.assert_allclose(one, other, atol=1e-12)
    assert np.isnan(one).any() == (settings.method == "gibbs")


@pytest.mark.parametrize("how", NORMALISATIONS)
def test_a_held_out_copy_of_a_training_sample_lands_on_it(how):
    values = np.random.default_rng(1).lognormal(size=(21, 6))
    values[:, 5], values[20] = 7, values[3]
    values[20, 1] = np.nan
    training, (held_out,) = split(grouped(values), [np.arange(21) // 20], 1, how, Settings())
    expected = np.where([0, 1, 0, 0, 0, 1], np.nan, training.values[0][3])
    np.testing.assert_allclose(held_out[0], expected)


def test_folds_share_out_each_level_and_keep_subjects_whole():
    groups = grouped(np.zeros((40, 6)), np.zeros((20, 6)))
    assert [np.bincount(own).tolist() for own in deal_folds(groups, 4, 0)] == [[10] * 4, [5] * 4]
    subject = np.arange(60) % 20
    folds = np.concatenate(deal_folds(groups, 4, 0, subject))
    assert pd.Series(folds).groupby(subject).nunique().max() == 1
    assert np.bincount(folds).tolist() == [15] * 4


@pytest.fixture(scope="module")
def flipping():
    """Three pairs correlated at 0.8 in one level, and at -0.8 in the other: pooled, they cancel."""
    X, level = np.random.default_rng(2).normal(size=(400, 6)), np.tile([1, 2], 200)
    X[:, 3:] = 0.6 * X[:, 3:] + np.where(level == 1, 0.8, -0.8)[:, None] * X[:, :3]
    return X, level


def test_each_method_scores_what_it_could_know(flipping):
    sampling = nexon.Sampling(chains=1, warmup=30, sweeps=60, ppi_error=0)
    table = cross_validate(*flipping, folds=2, sampling=sampling, threads=1)
    assert table.groupby("level")["samples"].first().to_dict() == {"": 400, "1": 200, "2": 200}
    overall = table[:4].set_index("method")
    expected = {"gibbs": 0.36, "vbecm": 0.36, "ledoit_wolf": 1, "graphical_lasso": 1}
    assert overall["unexplained"].to_dict() == pytest.approx(expected, abs=0.05)
    entropy = (np.log(2 * np.pi * np.e) + np.log(0.36) / 2) / 2
    assert overall.loc["gibbs", "log_likelihood"] == pytest.approx(-entropy, abs=0.04)
    assert overall["unexplained_gap"].iloc[0] == 0
    assert overall.loc["ledoit_wolf", "log_likelihood_gap"] > 5 * overall["log_likelihood_gap_se"].max()


def test_a_gap_has_the_standard_error_of_paired_differences():
    common, extra = np.random.default_rng(3).gamma(2, size=(2, 50))
    shared = {"level": "a", "sample": np.arange(50), "values": 2, "variance": 10, "fold": 0}
    scores = [
        pd.DataFrame({"method": method, "error": error, "log_density": -error, "converged": ok, **shared})
        for method, error, ok in [("worse", common + extra, False), ("better", common, True)]
    ]
    with pytest.warns(nexon.ConvergenceWarning, match="worse did not converge in 1 of 1"):
        worse = prediction_table([scores[0][::-1], scores[1]], ["a"]).iloc[1]
    error = extra.std(ddof=1) / np.sqrt(50)
    assert worse.iloc[-4:].tolist() == pytest.approx(
        [extra.mean() / 10, error / 10, extra.mean() / 2, error / 2]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": "graphical lasso"}, 'Did you mean "graphical_lasso"'),
        ({"methods": []}, "is empty"),
        ({"folds": 1}, "at least 2"),
        ({"folds": 9}, "8 samples, too few for 9 folds"),
        ({"folds": 2}, "keeps 4 of its 8"),
        ({"subject": np.arange(16) // 4}, "4 subjects, too few for 5"),
        ({"methods": ["ssl"], "sampling": nexon.Sampling()}, "Add that to `methods`"),
    ],
)
def test_bad_options_are_explained(flipping, options, words):
    with pytest.raises(nexon.InputError, match=words):
        cross_validate(*(part[:16] for part in flipping), **options)
