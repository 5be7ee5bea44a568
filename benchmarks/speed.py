"""BRCA against the plain baseline: the joint fit, the tuning and the whole workflow."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cost import timed
from nexon.model import baseline
from nexon.model.networks import fit_joint
from nexon.model.settings import Grid, Prior, Solver
from nexon.model.tuning import tune
from nexon.workflow.fitting import read_groups

AUTHORS = Solver(start="authors")
GRID = np.geomspace(Grid.low, Grid.high, Grid.points)

#: The grid points at which the R package's model has its least BIC, about 0.0979, 0.0479 and 0.0771.
SPIKES = GRID[[20, 11, 17]]

#: The baseline is timed at the middle point of each third of the grid, which stands for that third.
SAMPLED = GRID[5::10]


def run_workflow(folder: Path, mirror: str | None, *arguments: str) -> None:
    config = ["--config", f"mirror={mirror}"] if mirror else []
    command = [sys.executable, "-m", "nexon", *arguments, "--cores", "2", "--directory", str(folder), *config]
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    if finished.returncode:
        sys.exit(finished.stdout + finished.stderr)


def brca_cohort(folder: Path, mirror: str | None) -> Path:
    """Download and prepare the paper's cohort, unless that has been done."""
    run_workflow(folder, mirror, "check")
    return folder / "results" / "brca" / "cohort.npz"


def measure(folder: Path, mirror: str | None) -> Iterator[pd.DataFrame]:
    """The times, then whether the speed cost the answer."""
    groups = read_groups(brca_cohort(folder, mirror))
    arguments = groups.values, groups.covariate, SPIKES, Prior(), AUTHORS
    run_workflow(folder, mirror, "run")  # compiles the kernels, and builds matplotlib's font cache
    for made in ("results", "resources/indexed"):
        shutil.rmtree(folder / made)
    workflow = timed(run_workflow, folder, mirror, "run")

    tune(groups.values[1], Grid(points=2, extend=False))  # loads the kernels
    fit_joint(groups.values, groups.covariate, SPIKES)
    fast, plain = timed(fit_joint, *arguments), timed(baseline.fit_joint, *arguments)
    search, full = (
        timed(lambda grid: [tune(values, grid, Prior(), AUTHORS).spike for values in groups.values], grid)
        for grid in (Grid(), Grid(full=True))
    )
    sample = timed(
        lambda: [baseline.fit_single(v, s, Prior(), AUTHORS) for v in groups.values for s in SAMPLED]
    )
    plain_tuning = sample.cpu * len(GRID) / len(SAMPLED)

    rows = [
        ("One joint fit", fast.cpu, plain.cpu),
        ("Tuning the three stages", search.cpu, plain_tuning),
        ("Tuning, forced to fit the full grid", full.cpu, plain_tuning),
        ("The whole workflow on two cores, against one baseline fit", workflow.wall, plain.cpu),
    ]
    yield pd.DataFrame(rows, columns=["work", "seconds", "baseline_seconds"]).eval(
        "ratio = baseline_seconds / seconds"
    )

    answers = {"baseline": plain.result, "nexon": fast.result}
    for nudge in range(1, 6):
        nudged = SPIKES * (1 + nudge * 1e-12)
        answers[f"nexon, ν0 × (1 + {nudge}e-12)"] = fit_joint(
            groups.values, groups.covariate, nudged, solver=AUTHORS
        )
    edges = {name: fit.ppi > 0.5 for name, fit in answers.items()}
    yield pd.DataFrame(
        {
            "fit": name,
            "sweeps": len(fit.elbo),
            "elbo": round(fit.elbo[-1]),
            "edges": _by_level(edges[name].sum(axis=(1, 2)) // 2, "d"),
            "jaccard_with_baseline": _by_level(_jaccard(edges[name], edges["baseline"]), ".2f"),
        }
        for name, fit in answers.items()
    )
    yield pd.DataFrame({"level": groups.levels, "pick": search.result, "pick_of_full_grid": full.result})


def _jaccard(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one & other).sum(axis=(1, 2)) / (one | other).sum(axis=(1, 2))


def _by_level(values: np.ndarray, form: str) -> str:
    return " / ".join(format(value, form) for value in values)
