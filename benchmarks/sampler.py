"""The sampler's targets: its time and agreement on a real cohort, then change, accuracy and scale."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.cost import timed
from benchmarks.overlap import f1, jaccard
from benchmarks.sampler_change import measure_change
from benchmarks.sampler_release import release_fits
from benchmarks.sampler_truth import as_groups, calibration_row, measure_large, measure_scenarios
from nexon.cohort.transforms import impute
from nexon.model.estimate import Array, Estimate
from nexon.model.gibbs.chain import ROUND
from nexon.model.gibbs.settings import Sampling
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings
from nexon.simulation.generate import simulate
from nexon.simulation.methods import warm_up
from nexon.simulation.scenarios import SCENARIOS
from nexon.workflow.fitting import read_groups

CORES = 2
HIDDEN = 0.1

#: No setting of the sampler was chosen on these.
SEEDS = range(9001, 9201)


def fit(groups: Groups, values: Sequence[Array], seed: int) -> Estimate:
    return estimate(replace(groups, values=values), Settings(method="gibbs", seed=seed), CORES)


def agreement(name: str, edges: NDArray[np.bool_], reference: Estimate) -> dict[str, object]:
    return {
        "run": name,
        "edges": edges.sum() / 2 / len(edges),
        "jaccard": jaccard(edges, reference.adjacency),
        "f1": f1(edges, reference.adjacency),
    }


def measure_time(groups: Groups) -> pd.DataFrame:
    """Three seeds against release 1.0.0."""
    warm_up("gibbs")
    release, rows = release_fits([groups]), []
    for seed in SEEDS[:3]:
        cost = timed(fit, groups, groups.values, seed)
        row = {
            "seed": seed,
            "converged": cost.result.converged,
            "sweeps": cost.result.posterior.trace.shape[1] * ROUND,
            "worst_rhat": cost.result.posterior.rhat.max(),
            "wall_seconds": cost.wall,
            "cpu_seconds": cost.cpu,
        }
        if release:
            ppi, seconds = release[0]
            row |= {
                "share_of_1.0.0": cost.cpu / seconds,
                "jaccard": jaccard(cost.result.adjacency, ppi > 0.5),
            }
        rows.append(row)
    return pd.DataFrame(rows)


def measure_stopping(cohorts: dict[str, Groups]) -> pd.DataFrame:
    """The error with which a default run really stops, against more and longer chains from another seed."""
    rows, long = [], Sampling(chains=8, warmup=300, sweeps=700, ppi_error=0)
    for name, groups in cohorts.items():
        found = fit(groups, groups.values, SEEDS[0])
        reference = estimate(groups, Settings(method="gibbs", seed=SEEDS[1], sampling=long), CORES)
        errors = (found.ppi - reference.ppi)[np.abs(found.ppi + reference.ppi - 1) < 0.8]
        row = {"converged": found.converged, "ppi_error": np.sqrt(np.mean(errors**2)), "bias": errors.mean()}
        rows.append(agreement(name, found.adjacency, reference) | row)
    return pd.DataFrame(rows)


def measure_agreement(groups: Groups) -> pd.DataFrame:
    """How other runs agree with the first."""
    first, rng = fit(groups, groups.values, 0), np.random.default_rng(0)
    order = rng.permutation(len(groups.features))
    back = np.argsort(order)
    reordered = fit(groups, [v[:, order] for v in groups.values], 2)
    gapped = [normalise(np.where(rng.random(v.shape) < HIDDEN, np.nan, v)) for v in groups.values]
    filled = [normalise(impute(v, "median")) for v in gapped]
    edges = {
        "The first": first.adjacency,
        "Another seed": fit(groups, groups.values, 1).adjacency,
        "Another seed and column order": reordered.adjacency[:, back][..., back],
        "A tenth hidden, and sampled": fit(groups, gapped, 3).adjacency,
        "A tenth hidden, and imputed first": fit(groups, filled, 3).adjacency,
    }
    return pd.DataFrame(agreement(name, found, first) for name, found in edges.items())


def measure(cohort: Path) -> Iterator[pd.DataFrame]:
    """From BRCA's cohort.npz. Held-out prediction has a benchmark of its own."""
    groups = read_groups(cohort)
    yield measure_time(groups)
    simulated = {f"paper, seed {seed}": as_groups(simulate("paper", seed=seed)) for seed in SEEDS[:5]}
    yield measure_stopping({"BRCA": groups} | simulated)
    yield measure_agreement(groups)
    yield measure_change(groups, SEEDS[:8], CORES)
    yield measure_scenarios(list(SCENARIOS), SEEDS[:6])
    # A replicate of 20 features has few doubtful pairs, so it takes many to measure their calibration.
    yield pd.DataFrame([calibration_row("paper_p20", SEEDS), calibration_row("paper", SEEDS[:30])])
    yield measure_large(1000, SEEDS[0])
