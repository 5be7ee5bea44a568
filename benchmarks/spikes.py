"""The two rules of thumb that choose ν0, on simulated cohorts: the search, and the guard against runaway."""

import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import numpy as np
import pandas as pd

import nexon
from benchmarks.overlap import f1
from benchmarks.scale import simulate as simulate_chain
from nexon.model.pairs import to_pairs
from nexon.model.settings import Grid, Solver
from nexon.model.vbecm.tuning import tune
from nexon.simulation.generate import simulate

#: Neither rule was developed on this seed or those after it.
FIRST_SEED = 4000

#: (scenario, features, samples)
LEVELS = list(product(["paper", "random", "clustered", "heavy_tails"], [20, 50, 100], [30, 100, 300, 2000]))

#: (graph, features, samples a level), each with three levels.
WIDE = list(product(["chain", "random", "clustered"], [300], [50, 100, 300]))
REPLICATES = 3


def _search(start: str, seed: int, design: tuple[str, int, int]) -> dict[str, object]:
    scenario, features, samples = design
    values = simulate(scenario, features, (samples, samples), seed).groups[0]
    quick, full = (tune(values, Grid(full=full), solver=Solver(start)) for full in (False, True))
    return {
        "start": start,
        "same_pick": quick.spike == full.spike,
        "fits": sum(trial.status != "skipped" for trial in quick.trials),
        "abandoned": sum(trial.status == "abandoned" for trial in quick.trials),
    }


def _guard(seed: int, design: tuple[str, int, int]) -> dict[str, object]:
    warnings.simplefilter("ignore", nexon.NexonWarning)
    graph, features, samples = design
    if graph == "chain":
        X, level, truth = simulate_chain(features, 3, samples, seed)
    else:
        cohort = simulate(graph, features, (samples,) * 3, seed)
        X, level, truth = np.vstack(cohort.groups), np.repeat(cohort.covariate, samples), cohort.precision
    alone, joint = (nexon.fit(X, level, method=method, threads=1) for method in ("ssl", "vbecm"))
    raised = bool(joint.spike[0] > alone.spike[0])
    unguarded = nexon.fit(X, level, spike=alone.spike, threads=1) if raised else joint
    fits = {"f1_ssl": alone, "f1_unguarded": unguarded, "f1": joint}
    scores = {name: f1(to_pairs(fit.adjacency), to_pairs(truth != 0)) for name, fit in fits.items()}
    edges = {"edges_unguarded": unguarded.adjacency.sum() / 6, "edges": joint.adjacency.sum() / 6}
    return {"graph": graph, "features": features, "samples": samples, "raised": raised, **scores, **edges}


def measure(cores: int) -> Iterator[pd.DataFrame]:
    """How often the search picks what the full grid picks, then mean F1 with and without the guard."""
    # With fewer samples than features, the full grid from the authors' start takes very long.
    levels = [("ridge", d) for d in LEVELS * REPLICATES] + [("authors", d) for d in LEVELS if d[2] >= d[1]]
    starts, designs = zip(*levels, strict=True)
    seeds = range(FIRST_SEED, FIRST_SEED + len(levels))
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        searches = pd.DataFrame(pool.map(_search, starts, seeds, designs))
        yield searches.groupby("start", as_index=False).agg(
            levels=("fits", "size"),
            same_pick=("same_pick", "sum"),
            mean_fits=("fits", "mean"),
            abandoned=("abandoned", "sum"),
        )
        guards = pd.DataFrame(pool.map(_guard, seeds, WIDE * REPLICATES))
        yield guards.groupby(["graph", "features", "samples"], as_index=False).mean()
