"""BRCA against the plain baseline: the joint fit, the tuning and the whole workflow."""

import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import baseline
from benchmarks.cost import Cost, timed
from benchmarks.overlap import jaccard
from nexon.model.settings import Grid, Prior, Solver
from nexon.model.vbecm.loop import fit_joint
from nexon.model.vbecm.tuning import tune
from nexon.workflow.fitting import read_groups

AUTHORS = Solver(start="authors")
GRID = np.geomspace(Grid.low, Grid.high, Grid.points)

#: The grid points at which the R package's model has its least BIC, about 0.0979, 0.0479 and 0.0771.
SPIKES = GRID[[20, 11, 17]]

#: The baseline is timed at the middle one of every three points of the grid, which stands for those three.
SAMPLED = GRID[1::3]

#: A shared machine's pace drifts. So each short piece of work is timed this often before the baseline's long
#: one and as often after it, and the mean is taken.
REPEATS = 2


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
    tune(groups.values[1], Grid(points=2, extend=False))  # loads the kernels
    fit_joint(groups.values, groups.covariate, SPIKES)

    workflow, fast, plain = _around(
        [partial(_run_afresh, folder, mirror), partial(fit_joint, *arguments)],
        partial(baseline.fit_joint, *arguments),
    )
    search, full, sample = zip(
        *(
            _around(
                [partial(tune, values, grid, Prior(), AUTHORS) for grid in (Grid(), Grid(full=True))],
                partial(_tune_plainly, values),
            )
            for values in groups.values
        ),
        strict=True,
    )
    plain_tuning = sum(level.cpu for level in sample) * len(GRID) / len(SAMPLED)

    rows = [
        ("One joint fit", fast.cpu, plain.cpu),
        ("Tuning the three stages", sum(level.cpu for level in search), plain_tuning),
        ("Tuning, forced to fit the full grid", sum(level.cpu for level in full), plain_tuning),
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
            "jaccard_with_baseline": _by_level(jaccard(edges[name], edges["baseline"], axis=(1, 2)), ".2f"),
        }
        for name, fit in answers.items()
    )
    yield pd.DataFrame(
        {"level": level, "pick": own.result.spike, "pick_of_full_grid": whole.result.spike}
        for level, own, whole in zip(groups.levels, search, full, strict=True)
    )


def _around(short: list[Callable[[], Any]], long: Callable[[], Any]) -> list[Cost]:
    """The mean cost of each piece of short work, and then the cost of the long one."""
    before = [[timed(work) for work in short] for _ in range(REPEATS)]
    middle = timed(long)
    after = [[timed(work) for work in short] for _ in range(REPEATS)]
    means = [
        Cost(runs[0].result, *np.mean([run[1:] for run in runs], axis=0))
        for runs in zip(*before, *after, strict=True)
    ]
    return [*means, middle]


def _run_afresh(folder: Path, mirror: str | None) -> None:
    for made in ("results", "resources/indexed"):
        shutil.rmtree(folder / made)
    run_workflow(folder, mirror, "run")


def _tune_plainly(values: np.ndarray) -> None:
    for spike in SAMPLED:
        baseline.fit_single(values, spike, Prior(), AUTHORS)


def _by_level(values: np.ndarray, form: str) -> str:
    return " / ".join(format(value, form) for value in values)
