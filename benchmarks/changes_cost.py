"""What the score tests cost: on BRCA against the rest of the workflow, and on a proteome against BLAS."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cost import alone, timed
from benchmarks.planted import deal
from benchmarks.speed import run_workflow
from nexon.changes.find import find_changes

FEATURES, SAMPLES, PERMUTATIONS = 10_000, 300, 199


def brca(folder: Path, mirror: str | None) -> pd.DataFrame:
    """Each from nothing but the downloads, and with the kernels compiled."""

    def afresh(*arguments: str) -> float:
        shutil.rmtree(folder / "results", ignore_errors=True)
        return timed(run_workflow, folder, mirror, "run", *arguments).wall

    (folder / "untested.yaml").write_text("changes: {permutations: 0}\n", encoding="utf-8")
    run_workflow(folder, mirror, "run")
    rest, whole = afresh("--configfile", str(folder / "untested.yaml")), afresh()
    row = {"without the tests (s)": rest, "with them and their figures (s)": whole, "share": whole / rest - 1}
    return pd.DataFrame([row])


def _proteome(features: int) -> tuple[float, int]:
    """Twenty factors and noise, in which one feature gains a partner. Gives the p-value, and its rank."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(SAMPLES, 20)) @ rng.normal(size=(20, features)) / 4
    data = deal(values + rng.normal(size=values.shape))
    data.values[:, 0] += data.level * data.values[:, 1]
    found = find_changes(data, PERMUTATIONS)
    return found.p_value, int(found.features["score"].rank(ascending=False)[0])


def proteome() -> pd.DataFrame:
    """On one core. The yardstick is one product ZᵀCZ in single precision for each replicate."""
    _proteome(50)
    scores = np.random.default_rng(0).normal(size=(SAMPLES, FEATURES)).astype(np.float32)
    weighted, product = scores.copy(), np.zeros((FEATURES, FEATURES), np.float32)
    products = [timed(lambda: np.matmul(scores.T, weighted, out=product)).cpu for _ in range(4)]
    cost, yardstick = alone(_proteome, FEATURES), min(products) * (1 + PERMUTATIONS)
    row = {
        "features": FEATURES,
        "tests (s)": cost.cpu,
        "products (s)": yardstick,
        "ratio": cost.cpu / yardstick,
    }
    return pd.DataFrame([row | {"MB": cost.megabytes, "p": cost.result[0], "planted rank": cost.result[1]}])


def measure(folder: Path, mirror: str | None) -> Iterator[pd.DataFrame]:
    yield brca(folder, mirror)
    yield proteome()
