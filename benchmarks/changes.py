"""Power and size of the score tests on real samples, beside Fisher's z test and the refitting test."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks import planted
from benchmarks.planted import Generator, Planted
from benchmarks.speed import run_workflow
from nexon.analysis.robustness import trends
from nexon.analysis.robustness.permutations import Shuffler, blind_spikes, permutation
from nexon.analysis.robustness.replicates import run_batch
from nexon.changes.arrays import Array
from nexon.changes.find import find_changes
from nexon.changes.measurements import Measurements
from nexon.cohort.cohort import read_cohort
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups
from nexon.model.settings import Settings

EXAMPLES = Path(__file__).resolve().parents[1] / "config" / "examples"
KNOWN = ("brca_her2", "brca_er", "kirc", "ucec_grade")
FDR = 0.1
#: The methods were developed on lower seeds.
FIRST_SEED = 10_000
PERMUTATIONS = 199
#: Each is a fit, so the refitting test gets fewer shuffles and cohorts.
REFITS, REFITTED_COHORTS = 39, 4

Design = Callable[[Array, Generator], Planted]
NULLS: dict[str, Design] = {
    "Nothing": planted.plain,
    "Each level's means, scales and skews": planted.shifted_scales,
    "A batch, named in `strata`": planted.confounded,
    "Gaps below a sharp limit": planted.below_a_limit,
    "Gaps below a soft limit": planted.below_a_soft_limit,
    "Gaps at random, more at later levels": planted.random_gaps,
    "Patients with several samples at one level": planted.repeated_samples,
    "Patients followed through the levels": planted.followed_up,
}
CHANGES: dict[str, Design] = {
    "Three features fade into noise": planted.fading,
    "Five features gain a partner": planted.gaining,
    "Five entries of Ω move": planted.moving_entries,
}


class Calls(NamedTuple):
    p_value: float
    features: set[int]
    pairs: set[tuple[int, int]]
    leads: set[tuple[int, int]]  #: the pairs offered as the cause: all that are called, if none lead


def _calls(p_value: float, features: np.ndarray, pairs: np.ndarray, leads: np.ndarray | None = None) -> Calls:
    every = np.array(list(combinations(range(len(features)), 2)))
    called, leading = (set(map(tuple, every[own])) for own in (pairs, pairs if leads is None else leads))
    return Calls(p_value, set(np.flatnonzero(features)), called, leading)


def score_tests(data: Measurements, seed: int) -> Calls:
    found = find_changes(data, PERMUTATIONS, seed, fdr=FDR)
    called = [(table["fdr"] <= FDR).to_numpy() for table in (found.features, found.pairs)]
    return _calls(found.p_value, called[0], called[1], found.pairs["lead"].to_numpy())


def fisher_z(data: Measurements, seed: int) -> Calls:
    """Pearson's correlations in the first and last level, with Benjamini-Hochberg. It knows of no design.

    It has no test of features, so those in a called pair stand for them; its p is the least adjusted one.
    """
    first, second = np.triu_indices(len(data.features), 1)
    z, variance = [], []
    for level in (0, data.level.max()):
        own = pd.DataFrame(data.values[data.level == level])
        present = own.notna().to_numpy(float)
        z.append(np.arctanh(own.corr().to_numpy()[first, second]))
        variance.append(1 / ((present.T @ present)[first, second] - 3))
    adjusted = stats.false_discovery_control(2 * stats.norm.sf(np.abs(z[1] - z[0]) / np.sqrt(sum(variance))))
    called = adjusted <= FDR
    features = np.isin(np.arange(len(data.features)), [first[called], second[called]])
    return _calls(adjusted.min(), features, called)


def refitting(data: Measurements, seed: int) -> Calls:
    values = [normalise(data.values[data.level == level]) for level in range(len(data.levels))]
    shuffler = Shuffler(Groups(values, data.covariate.astype(float), list(data.levels), data.features))
    settings = replace(Settings(), spike=blind_spikes(shuffler, Settings(), seed))
    refits = run_batch(partial(permutation, shuffler, settings, seed), range(1 + REFITS), "permutation")
    tables = (test(refits, data.features) for test in (trends.feature_trends, trends.pair_trends))
    features, pairs = ((table["fdr"] <= FDR).to_numpy() for table in tables)
    return _calls(trends.trend_test(trends.null_table(refits))["p_value"][0], features, pairs)


def known_cohorts(folder: Path, mirror: str | None) -> dict[str, Measurements]:
    cohorts = {}
    for name in KNOWN:
        run_workflow(folder, mirror, "check", "--configfile", str(EXAMPLES / f"{name}.yaml"))
        cohorts[name] = Measurements.of(read_cohort(folder / "results" / name / "work" / "measured.npz"))
    return cohorts


def trials(
    bases: list[Array], design: Design, method: Callable[[Measurements, int], Calls], count: int
) -> list[tuple[Planted, Calls]]:
    """The real cohorts take turns."""
    found = []
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        rng = np.random.default_rng(seed)
        truth = design(rng.permutation(bases[seed % len(bases)]), rng)
        found.append((truth, method(truth.data, seed)))
    return found


def known_biology(cohorts: dict[str, Measurements]) -> pd.DataFrame:
    rows = []
    for name, data in cohorts.items():
        found = find_changes(data, fdr=FDR)
        features, pairs = ((table["fdr"] <= FDR).sum() for table in (found.features, found.pairs))
        first = ", ".join(found.features.nlargest(5, "score")["feature"])
        rows.append((name, found.p_value, features, pairs, found.pairs["lead"].sum(), first))
    return pd.DataFrame(rows, columns=["cohort", "p", "features", "pairs", "leads", "first five features"])


def power(bases: list[Array], methods: dict[Callable[..., Calls], int]) -> pd.DataFrame:
    rows = []
    for name, design in CHANGES.items():
        for method, count in methods.items():
            own = trials(bases, design, method, count)
            sets = [(t.pairs, c.leads) if t.pairs else (t.features, c.features) for t, c in own]
            hits, wanted, offered = np.sum([(len(a & b), len(a), len(b)) for a, b in sets], axis=0)
            row = {"planted": name, "method": method.__name__, "cohorts": count}
            row["p ≤ 0.05"] = np.mean([calls.p_value <= 0.05 for _, calls in own])
            rows.append(
                row
                | {
                    "found": hits / wanted,
                    "others among those named": 1 - hits / max(offered, 1) if offered else 0,
                }
            )
    return pd.DataFrame(rows)


def size(bases: list[Array], nulls: dict[str, Design], count: int) -> pd.DataFrame:
    rows = []
    for name, design in nulls.items():
        own, rival = (
            [calls for _, calls in trials(bases, design, m, count)] for m in (score_tests, fisher_z)
        )
        rows.append(
            {
                "all that differs": name,
                "cohorts": count,
                "p ≤ 0.05": np.mean([calls.p_value <= 0.05 for calls in own]),
                "any feature": np.mean([bool(calls.features) for calls in own]),
                "any pair": np.mean([bool(calls.pairs) for calls in own]),
                "any pair by Fisher's z": np.mean([bool(calls.pairs) for calls in rival]),
            }
        )
    return pd.DataFrame(rows)


def real_fdr(bases: list[Array], count: int) -> pd.DataFrame:
    rows = []
    for method in (score_tests, fisher_z):
        own = trials(bases, planted.half_changing, method, count)
        for unit in ("features", "pairs"):
            sets = [(getattr(truth, unit), getattr(calls, unit)) for truth, calls in own]
            false = np.mean([len(called - true) / max(len(called), 1) for true, called in sets])
            rows.append((method.__name__, unit, count, np.mean([len(called) for _, called in sets]), false))
    return pd.DataFrame(rows, columns=["method", "unit", "cohorts", "called", "real FDR"])


def real_samples(cohorts: dict[str, Measurements]) -> list[Array]:
    """The breast and the kidney tumours, with the few gaps at their level's mean."""
    return [np.nan_to_num(cohorts[name].values) for name in ("brca_er", "kirc")]


def measure(folder: Path, mirror: str | None) -> Iterator[pd.DataFrame]:
    cohorts = known_cohorts(folder, mirror)
    yield known_biology(cohorts)
    bases = real_samples(cohorts)
    yield power(bases, {score_tests: 60, fisher_z: 60, refitting: REFITTED_COHORTS})
    yield size(bases, NULLS, 200)
    yield real_fdr(bases, 60)
