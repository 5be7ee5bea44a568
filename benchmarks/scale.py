"""How time and memory grow with the features, levels and samples, on simulated cohorts."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

import nexon
from benchmarks.cost import alone, timed
from benchmarks.overlap import f1
from nexon.model.estimate import Array
from nexon.model.kernels.workspace import LARGE
from nexon.model.pairs import to_pairs

#: (features, levels, samples a level)
TARGETS = [(1310, 3, 300), (150, 8, 150)]
CENTRE = {"features": 200, "levels": 3, "samples": 300}
AXES = {
    "features": [50, 100, 200, 400, 800],
    "levels": [2, 3, 5, 8, 12],
    "samples": [75, 150, 300, 1200, 4800],
}


def simulate(features: int, levels: int, samples: int, seed: int = 0) -> tuple[Array, Array, Array]:
    """X, level and the true precisions: a random chain with partial correlations of ±0.32 to ±0.38.

    A quarter of its edges end at some level, and a quarter begin at one.
    """
    rng = np.random.default_rng(seed)
    order = rng.permutation(features)
    values = rng.uniform(0.32, 0.38, features - 1) * rng.choice([-1, 1], features - 1)
    course, switch = rng.integers(4, size=features - 1), rng.integers(1, levels, features - 1)
    truth, groups = np.array([np.eye(features)] * levels), []
    for level, precision in enumerate(truth):
        present = np.select([course == 0, course == 1], [level < switch, level >= switch], True)
        precision[order[:-1], order[1:]] = precision[order[1:], order[:-1]] = values * present
        noise = rng.standard_normal((features, samples))
        groups.append(solve_triangular(np.linalg.cholesky(precision).T, noise).T)
    return np.vstack(groups), np.repeat(np.arange(1.0, levels + 1), samples), truth


def _tune_and_fit(features: int, levels: int, samples: int) -> dict[str, float]:
    warnings.simplefilter("ignore", nexon.NexonWarning)
    # Loads the kernels that this size uses.
    nexon.fit(*simulate(min(features, LARGE), 2, 100)[:2], spike=0.2)
    X, level, truth = simulate(features, levels, samples)
    cost = timed(lambda: nexon.fit(X, level, threads=2))
    return {
        "seconds": cost.wall,
        "cpu_seconds": cost.cpu,
        "peak_mb": cost.megabytes,
        "f1": f1(to_pairs(cost.result.adjacency), to_pairs(truth != 0)),
    }


def _row(features: int, levels: int, samples: int) -> dict[str, float]:
    size = {"features": features, "levels": levels, "samples": samples}
    return size | alone(_tune_and_fit, features, levels, samples).result


def measure_targets() -> pd.DataFrame:
    """Tuned and fitted from the default start, on two threads."""
    return pd.DataFrame(_row(*size) for size in TARGETS)


def measure_growth(figure: Path) -> pd.DataFrame:
    """Vary one size at a time, and plot the costs."""
    from matplotlib.figure import Figure

    table = pd.DataFrame({"varied": axis} | _row(**CENTRE | {axis: n}) for axis in AXES for n in AXES[axis])
    canvas = Figure(figsize=(9, 4.6), layout="constrained")
    panels = canvas.subplots(2, len(AXES), sharex="col", sharey="row")
    for column, axis in zip(panels.T, AXES, strict=True):
        own = table[table["varied"] == axis]
        column[0].loglog(own[axis], own["seconds"], "o-")
        column[1].semilogx(own[axis], own["peak_mb"], "o-")
        column[1].set(xlabel=axis.capitalize(), ylim=(0, 1.1 * table["peak_mb"].max()))
        column[1].set_xticks(AXES[axis], map(str, AXES[axis]))
        column[1].set_xticks([], minor=True)
        column[0].set_title(", ".join(f"{n} {name}" for name, n in CENTRE.items() if name != axis), size=10)
    panels[0, 0].set_ylabel("Seconds to tune and fit")
    panels[1, 0].set_ylabel("Peak memory (MB)")
    canvas.savefig(figure, dpi=110)
    return table
