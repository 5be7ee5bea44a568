"""Each method's prediction of real tumours that were held out from its fit."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from benchmarks.cost import timed
from benchmarks.speed import run_workflow
from nexon.analysis.prediction.folds import deal_folds
from nexon.analysis.prediction.predictors import POOLED
from nexon.analysis.prediction.scores import ALL, prediction_table, score_fold
from nexon.model.settings import Settings
from nexon.workflow.fitting import read_groups

CONFIGS = {"brca": "config.yaml", "kirc": "examples/kirc.yaml", "ucec": "examples/ucec.yaml"}
METHODS = ("gibbs", "vbecm", *POOLED)
FOLDS = 5


def compare(cohort: Path, methods: Sequence[str] = METHODS) -> pd.DataFrame:
    """With the default settings, on the folds that `prediction: {folds: 5}` deals."""
    groups = read_groups(cohort, gaps=True)
    folds = deal_folds(groups, FOLDS, seed=0)
    costs = {
        method: [timed(score_fold, groups, folds, k, method, "zscore", Settings()) for k in range(FOLDS)]
        for method in methods
    }
    table = prediction_table([cost.result for own in costs.values() for cost in own], groups.levels)
    table = table[table["level"] == ALL].drop(columns="level")
    # The median leaves out the first fold's compiling.
    return table.assign(seconds_a_fit=[pd.DataFrame(costs[name])["cpu"].median() for name in table["method"]])


def measure(folder: Path, mirror: str | None) -> Iterator[pd.DataFrame]:
    for name, config in CONFIGS.items():
        run_workflow(
            folder, mirror, "check", "--configfile", str(Path(__file__).parents[1] / "config" / config)
        )
        table = compare(folder / "results" / name / "cohort.npz")
        table.insert(0, "cohort", name)
        yield table
