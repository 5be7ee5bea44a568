"""Size and power of the permutation tests, by the workflow's default procedure."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from nexon.analysis.gene_scores import first_genes
from nexon.analysis.robustness import trends
from nexon.analysis.robustness.permutations import Shuffler, blind_spikes, permutation
from nexon.analysis.robustness.replicates import run_batch
from nexon.model.estimate import Array
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups
from nexon.model.settings import Settings
from nexon.simulation.generate import simulate
from nexon.workflow.fitting import read_groups

#: The fewest with which a test can reject at 5%. More would add power, and leave the size as it is.
PERMUTATIONS = 19
FIRST_SEED = 1000
UNEQUAL = (40, 150, 60)

Cohorts = Callable[[int], list[Array]]


def one_network(seed: int) -> list[Array]:
    return simulate("no_change", 30, UNEQUAL, seed).groups


def other_means_and_variances(seed: int) -> list[Array]:
    """Each feature's mean and spread grow or shrink with the level, up to some fifty times."""
    shift, stretch = np.random.default_rng([seed, 1]).normal(size=(2, 30))
    # Other seeds than `one_network`'s, which would give the very same tests.
    return [
        values * np.exp(level * stretch) + 2 * level * shift
        for level, values in enumerate(one_network(seed + 10**6))
    ]


def random_labels(values: Array, seed: int) -> list[Array]:
    return np.split(np.random.default_rng([seed, 1]).permutation(values), [90, 309])


def paper(seed: int) -> list[Array]:
    return simulate("paper", seed=seed).groups


def faint(scenario: str, sizes: tuple[int, ...], change: float, seed: int) -> list[Array]:
    """A scenario with 30 features, and only a share of its change between levels."""
    truth, rng = simulate(scenario, 30, sizes, seed).precision, np.random.default_rng([seed, 1])
    covariances = np.linalg.inv(change * truth + (1 - change) * truth.mean(axis=0))
    return [rng.multivariate_normal(np.zeros(30), c, n) for c, n in zip(covariances, sizes, strict=True)]


def _test(cohorts: Cohorts, seed: int) -> dict[str, float]:
    """Which tests reject at 5%, and what share of pairs and of random gene sets do."""
    values = [normalise(own) for own in cohorts(seed)]
    features = [f"g{number}" for number in range(values[0].shape[1])]
    shuffler = Shuffler(Groups(values, np.arange(1.0, len(values) + 1), list(range(len(values))), features))
    settings = replace(Settings(), spike=blind_spikes(shuffler, Settings(), seed))
    replicates = run_batch(
        partial(permutation, shuffler, settings, seed), range(1 + PERMUTATIONS), "permutation"
    )
    test = trends.trend_test(trends.null_table(replicates))
    rng = np.random.default_rng([seed, 2])
    sets = {
        str(number): rng.choice(len(features), rng.integers(5, 15), replace=False) for number in range(40)
    }
    by_set = trends.gene_set_trends(replicates, first_genes({name: [name] for name in features}), sets)
    return dict(zip(test["statistic"], test["p_value"] <= 0.05, strict=True)) | {
        "gene_sets": (by_set["p_value"] <= 0.05).mean(),
        "pairs": (trends.pair_trends(replicates, features)["p_value"] <= 0.05).mean(),
    }


def measure(brca: Path, cores: int) -> Iterator[pd.DataFrame]:
    """The share of cohorts in which each test rejects: first where it should not, then where it should."""
    null: list[tuple[str, Cohorts, int]] = [
        ("One network; 40, 150 and 60 samples", one_network, 200),
        ("The same, with other means and variances", other_means_and_variances, 200),
        (
            "BRCA stage II, labelled at random: 90, 219 and 120",
            partial(random_labels, read_groups(brca).values[1]),
            200,
        ),
    ]
    changing: list[tuple[str, Cohorts, int]] = [
        ("The paper's scenario", paper, 40),
        ("Its recipe with 30 samples a level", partial(faint, "paper", (30,) * 4, 1), 100),
        ("A random graph; 25, 80 and 40 samples", partial(faint, "random", (25, 80, 40), 1), 100),
        ("Clusters, with 40% of the change", partial(faint, "clustered", (150,) * 4, 0.4), 100),
        ("An abrupt switch, with 30% of it", partial(faint, "abrupt", (100,) * 4, 0.3), 100),
    ]
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        for designs in (null, changing):
            rows = []
            for name, cohorts, count in designs:
                tests = pool.map(partial(_test, cohorts), range(FIRST_SEED, FIRST_SEED + count))
                rows.append({"design": name, "cohorts": count, **pd.DataFrame(tests).mean()})
            yield pd.DataFrame(rows)
