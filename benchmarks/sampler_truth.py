"""The sampler on simulated cohorts: accuracy and calibration by scenario, and the cost of a large one."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from benchmarks.cost import alone, timed
from benchmarks.hub_networks import simulate_hubs
from benchmarks.overlap import f1
from benchmarks.sampler_release import release_fits
from nexon.errors import NexonWarning
from nexon.model.estimate import Array, Estimate
from nexon.model.pairs import to_pairs
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings
from nexon.simulation.generate import Simulated, simulate
from nexon.simulation.methods import warm_up

BINS = 5


def as_groups(data: Simulated) -> Groups:
    features = [f"F{index}" for index in range(data.precision.shape[1])]
    return Groups(data.groups, data.covariate, data.covariate.tolist(), features)


def _fit(data: Simulated, method: str, seed: int) -> Estimate:
    with warnings.catch_warnings(action="ignore", category=NexonWarning):
        return estimate(as_groups(data), Settings(method=method, seed=seed))


def _f1(ppi: Array, data: Simulated) -> float:
    """The mean over the levels."""
    return float(
        np.mean([f1(*level) for level in zip(to_pairs(ppi > 0.5), to_pairs(data.adjacency), strict=True)])
    )


def measure_scenarios(scenarios: Sequence[str], seeds: Sequence[int]) -> pd.DataFrame:
    """F1 and time on the same replicates as release 1.0.0, by scenario and over all."""
    warm_up("gibbs")
    cases = [(name, seed, simulate(name, seed=seed)) for name in scenarios for seed in seeds]
    rows = []
    for name, seed, data in cases:
        cost = timed(_fit, data, "gibbs", seed)
        rows.append(
            {
                "scenario": name,
                "converged": cost.result.converged,
                "f1": _f1(cost.result.ppi, data),
                "cpu_seconds": cost.cpu,
            }
        )
    release = release_fits([as_groups(data) for *_, data in cases])
    for row, (*_, data), (ppi, seconds) in zip(rows, cases, release, strict=False):
        row |= {"f1_1.0.0": _f1(ppi, data), "seconds_1.0.0": seconds, "gain": row["f1"] - _f1(ppi, data)}
    table = pd.DataFrame(rows)
    by_scenario = pd.concat([table, table.assign(scenario="all")]).groupby("scenario", sort=False)
    means = by_scenario.mean()
    return (means.assign(gain_error=by_scenario["gain"].sem()) if release else means).reset_index()


def calibration_row(scenario: str, seeds: Sequence[int]) -> dict[str, object]:
    """A gap is the mean PPI less the share of true edges, in a fifth of the PPI's range.

    Its standard error is from resampling the replicates, since a pair's levels err together.
    """
    warm_up("gibbs")
    rows, bins = [], []
    for seed in seeds:
        data = simulate(scenario, seed=seed)
        cost = timed(_fit, data, "gibbs", seed)
        fit, truth = cost.result, to_pairs(data.adjacency)
        rows.append({"f1": _f1(fit.ppi, data), "converged": fit.converged, "cpu_seconds": cost.cpu})
        ppi = to_pairs(fit.ppi).ravel()
        place = np.minimum(ppi * BINS, BINS - 1).astype(int)
        bins.append([np.bincount(place, weights, BINS) for weights in (ppi - truth.ravel(), None)])
    excess, pairs = np.sum(bins, axis=0)
    worst = np.nanargmax(np.abs(excess / pairs))
    resampled = np.random.default_rng(0).choice(np.array(bins)[..., worst], (1000, len(bins))).sum(axis=1)
    return {"scenario": scenario, "replicates": len(seeds), **pd.DataFrame(rows).mean()} | {
        "worst_gap": excess[worst] / pairs[worst],
        "gap_error": np.std(resampled[:, 0] / np.maximum(resampled[:, 1], 1)),
    }


def _large_fit(method: str, features: int, seed: int) -> dict[str, object]:
    warm_up(method)
    data = simulate_hubs(features, (300,) * 3, seed)
    cost = timed(_fit, data, method, seed)
    return {
        "method": method,
        "features": features,
        "cpu_seconds": cost.cpu,
        "peak_mb": cost.megabytes,
        "f1": f1(to_pairs(cost.result.adjacency), to_pairs(data.adjacency)),
        "converged": cost.result.converged,
    }


def measure_large(features: int, seed: int, methods: Iterable[str] = ("vbecm", "gibbs")) -> pd.DataFrame:
    """With hubs and 3 by 300 samples, each method in a process of its own."""
    return pd.DataFrame(alone(_large_fit, method, features, seed).result for method in methods)
