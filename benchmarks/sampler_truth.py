"""The sampler on simulated cohorts: accuracy and calibration by scenario, and the cost of a large one."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from benchmarks.cost import alone, timed
from benchmarks.hub_networks import simulate_hubs
from benchmarks.overlap import f1
from nexon.errors import NexonWarning
from nexon.model.estimate import Estimate
from nexon.model.pairs import to_pairs
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings
from nexon.simulation.generate import Simulated, simulate
from nexon.simulation.methods import warm_up

BINS = 5


def _fit(data: Simulated, method: str, seed: int) -> Estimate:
    features = [f"F{index}" for index in range(data.precision.shape[1])]
    groups = Groups(data.groups, data.covariate, data.covariate.tolist(), features)
    with warnings.catch_warnings(action="ignore", category=NexonWarning):
        return estimate(groups, Settings(method=method, seed=seed))


def scenario_row(scenario: str, seeds: Sequence[int]) -> dict[str, object]:
    """A gap is the mean PPI less the share of true edges, in a fifth of the PPI's range.

    Its standard error is from resampling the replicates, since a pair's levels err together.
    """
    warm_up("gibbs")
    rows, bins = [], []
    for seed in seeds:
        data = simulate(scenario, seed=seed)
        cost = timed(_fit, data, "gibbs", seed)
        fit, truth = cost.result, to_pairs(data.adjacency)
        score = np.mean([f1(*level) for level in zip(to_pairs(fit.adjacency), truth, strict=True)])
        rows.append({"f1": score, "converged": fit.converged, "cpu_seconds": cost.cpu})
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
