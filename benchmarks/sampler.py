"""The sampler on a real cohort: its time, its agreement between runs, and what missing values cost it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.cost import timed
from benchmarks.overlap import f1, jaccard
from benchmarks.speed import AUTHORS, SPIKES
from nexon.cohort.transforms import impute
from nexon.model.estimate import Array, Estimate
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Prior, Settings
from nexon.model.vbecm import baseline
from nexon.simulation.methods import warm_up
from nexon.workflow.fitting import read_groups

CORES = 2
HIDDEN = 0.1


def fit(groups: Groups, values: Sequence[Array], seed: int) -> Estimate:
    return estimate(replace(groups, values=values), Settings(method="gibbs", seed=seed), CORES)


def agreement(name: str, edges: NDArray[np.bool_], reference: Estimate) -> dict[str, object]:
    return {
        "run": name,
        "edges": edges.sum() / 2 / len(edges),
        "jaccard": jaccard(edges, reference.adjacency),
        "f1": f1(edges, reference.adjacency),
    }


def measure(cohort: Path) -> Iterator[pd.DataFrame]:
    """From BRCA's cohort.npz: how other runs agree with the first, then the first's time."""
    groups, rng = read_groups(cohort), np.random.default_rng(0)
    warm_up("gibbs")
    first = timed(fit, groups, groups.values, 0)
    order = rng.permutation(len(groups.features))
    back = np.argsort(order)
    gapped = [normalise(np.where(rng.random(v.shape) < HIDDEN, np.nan, v)) for v in groups.values]
    edges = {
        "The first": first.result.adjacency,
        "Another seed": fit(groups, groups.values, 1).adjacency,
        "Another seed and column order": fit(groups, [v[:, order] for v in groups.values], 2).adjacency[
            :, back
        ][..., back],
        "A tenth hidden, and sampled": fit(groups, gapped, 3).adjacency,
        "A tenth hidden, and imputed first": fit(
            groups, [normalise(impute(v, "median")) for v in gapped], 3
        ).adjacency,
    }
    yield pd.DataFrame(agreement(name, found, first.result) for name, found in edges.items())

    plain = timed(baseline.fit_joint, groups.values, groups.covariate, SPIKES, Prior(), AUTHORS)
    times = {"wall_seconds": first.wall, "cpu_seconds": first.cpu, "baseline_seconds": plain.cpu}
    yield pd.DataFrame([times | {"share_of_baseline": first.wall / plain.cpu}])
