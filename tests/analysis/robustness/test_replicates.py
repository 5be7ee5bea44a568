from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from nexon.analysis.gene_scores import first_genes
from nexon.analysis.robustness import stability, trends
from nexon.analysis.robustness.batches import read_batches
from nexon.analysis.robustness.permutations import Shuffler, blind_spikes, permutation, summarise
from nexon.analysis.robustness.replicates import cheapen, run_batch
from nexon.analysis.robustness.resamples import resample, subsample_sizes
from nexon.archive import write_archive
from nexon.errors import ConvergenceWarning, InputError
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings

FEATURES = list("abcdefghijkl")
FIXED = Settings(spike=(0.08,))


def cohort(seed, growth=0.0, sizes=(60, 150, 90), how="zscore", spread=0.0):
    """g-h is an edge at every level. a-b and c-d grow with the level; so may every mean and variance."""
    rng, groups = np.random.default_rng(seed), []
    for level, size in enumerate(sizes):
        values = rng.normal(size=(size, len(FEATURES)))
        values[:, 7] += values[:, 6]
        values[:, [1, 3]] += growth * level * values[:, [0, 2]]
        groups.append(normalise(values * (1 + spread * level * np.arange(12)) + spread * level, how))
    return Groups(groups, np.arange(1.0, 4), ["I", "II", "III"], FEATURES)


def permuted(groups, settings=FIXED, count=19, how="zscore"):
    return run_batch(
        partial(permutation, Shuffler(groups, how), settings, 0), range(count + 1), "permutation"
    )


def test_a_deal_keeps_each_stratum_s_sizes_and_every_sample():
    groups = cohort(0)
    strata = np.random.default_rng(0).choice(3, 300, p=[0.6, 0.3, 0.1])
    # A first feature that spells out each sample's stratum survives z-scoring in its order alone.
    shuffler = Shuffler(groups, strata=strata)
    shuffler.pooled[:, 0] = strata
    observed, dealt = shuffler.deal(None), shuffler.deal(np.random.default_rng(1))
    for before, after in zip(observed.values, dealt.values, strict=True):
        np.testing.assert_allclose(np.sort(before[:, 0]), np.sort(after[:, 0]))
        assert not np.allclose(np.sort(before[:, 1]), np.sort(after[:, 1]))
        np.testing.assert_allclose(after.std(axis=0, ddof=1), 1)


def test_strata_that_are_the_levels_are_refused():
    with pytest.raises(InputError, match="changes nothing"):
        Shuffler(cohort(0), strata=np.repeat(["x", "y", "z"], [60, 150, 90]))


def test_variances_that_differ_are_evened_out_even_when_only_centring():
    dealt = Shuffler(cohort(0, how="centre", spread=1), "centre").deal(None).values
    np.testing.assert_allclose(dealt[0].std(axis=0, ddof=1), dealt[2].std(axis=0, ddof=1))
    assert dealt[0][:, 11].std() > 5 * dealt[0][:, 0].std()


def test_one_network_is_rejected_about_as_often_as_it_should_be():
    tests = [
        trends.trend_test(trends.null_table(permuted(cohort(seed, spread=1), count=9))) for seed in range(60)
    ]
    values = np.array([test["p_value"][0] for test in tests])
    assert 0.43 < values.mean() < 0.67
    assert (values <= 0.1).mean() <= 0.2


@pytest.mark.parametrize("method", ["vbecm", "gibbs"])
def test_growing_edges_are_found(method):
    groups, settings = cohort(1, growth=0.6), cheapen(Settings(method))
    if method == "vbecm":
        settings = replace(settings, spike=blind_spikes(Shuffler(groups), settings, 0))
    replicates = permuted(groups, settings)
    assert trends.trend_test(trends.null_table(replicates)).loc[0, ["statistic", "p_value"]].tolist() == [
        "network_trend",
        0.05,
    ]
    pairs = trends.pair_trends(replicates, FEATURES).query("fdr <= 0.1 and trend > 0")
    assert (pairs["feature1"].astype(str) + pairs["feature2"].astype(str)).tolist() == ["ab", "cd"]
    assert set(trends.feature_trends(replicates, FEATURES).nlargest(4, "trend")["feature"]) == set("abcd")
    genes = first_genes({feature: [feature] for feature in FEATURES})
    sets = trends.gene_set_trends(replicates, genes, {"grows": np.arange(4), "stays": np.arange(6, 10)})
    assert sets.query("direction == 'positive' and p_value <= 0.05")["term"].tolist() == ["grows"]


def test_a_trend_is_the_weighted_regression_over_the_range():
    fit = estimate(replace(cohort(2, growth=0.5), covariate=np.array([0, 1, 5.0])), FIXED)
    slope = np.polyfit(fit.covariate, fit.partial_correlation[:, 0, 1], 1, w=np.sqrt(fit.sizes))[0]
    assert summarise(fit)["trend"][0] == pytest.approx(5 * slope, rel=1e-5)


def test_batches_of_any_size_give_the_same_replicates(tmp_path):
    replicate = partial(permutation, Shuffler(cohort(3)), FIXED, 0)
    paths = [tmp_path / f"{first}.npz" for first in (0, 3, 6)]
    for path in paths:
        write_archive(run_batch(replicate, range(int(path.stem), int(path.stem) + 3), "permutation"), path)
    np.testing.assert_equal(read_batches(paths, 7), run_batch(replicate, range(7), "permutation"))
    write_archive({"converged": [True, False, False]}, paths[0])
    with pytest.warns(ConvergenceWarning, match="1 of 2"):
        read_batches(paths[:1], 2)


def test_subsample_sizes():
    assert subsample_sizes([113, 429, 140], 0.8, equal_size=False) == [90, 343, 112]
    assert subsample_sizes([113, 429, 140], 1, equal_size=True) == [113] * 3
    with pytest.raises(InputError, match="whole cohort"):
        subsample_sizes([50, 60], 1, equal_size=False)
    with pytest.raises(InputError, match="at least 5"):
        subsample_sizes([6, 60], 0.5, equal_size=False)


def test_true_findings_return_in_resamples():
    groups = cohort(4, growth=0.6)
    fit = estimate(groups, Settings())
    replicates = run_batch(
        partial(resample, groups, "zscore", [50] * 3, Settings(), 0), range(1, 9), "resample"
    )
    edges = stability.edge_stability(fit, replicates).query("frequency > 0.8")
    found = set(edges["level"] + edges["feature1"].astype(str) + edges["feature2"].astype(str))
    assert (
        {"Igh", "IIgh", "IIIgh", "IIIab", "IIIcd"}
        <= found
        <= {"Igh", "IIgh", "IIIgh", "IIab", "IIcd", "IIIab", "IIIcd"}
    )
    assert stability.beta_stability(fit, replicates).loc[0, ["positive", "frequency"]].tolist() == [1, 1]
    counts = stability.resample_edges(fit, replicates)
    assert set(counts["samples"]) == {50}
    hubs = stability.hub_stability(fit, replicates, percentile=50).query("level == 'I'")
    assert hubs.query("frequency > 0.8")["feature"].tolist() == ["g", "h"]
    assert hubs["mean_degree"].sum() / 2 == pytest.approx(counts.query("level == 'I'")["edges"].mean())
