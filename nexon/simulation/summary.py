"""Pool the replicates' scores, and set them beside the paper's figures."""

import pandas as pd

from nexon.simulation.scores import BINS

#: The paper's Table 1: the mean AUC of each level, and its standard deviation.
PAPER_AUC = {
    "ssl": [(0.966, 0.004), (0.870, 0.007), (0.857, 0.009), (0.980, 0.003)],
    "vbecm": [(0.974, 0.003), (0.967, 0.003), (0.946, 0.006), (0.993, 0.001)],
}

_COMPARED = ["precision", "recall", "mcc", "accuracy", "sparsity", "f1", "average_precision", "seconds"]
_OUTCOMES = ["failed", "not_converged"]
_RANKED = [
    "f1",
    "average_precision",
    "average_precision_by_strength",
    "auc",
    "mcc",
    "precision",
    "recall",
    "change_ap",
]


def summarise(scores: pd.DataFrame) -> pd.DataFrame:
    """The mean and standard deviation of every measure over the replicates."""
    values = scores.groupby(["scenario", "method", "level", "measure"], sort=False)["value"]
    return values.agg(mean="mean", sd="std", replicates="count").reset_index()


def table1(summary: pd.DataFrame) -> pd.DataFrame:
    """AUC by level in the paper's scenario, beside the paper's own for the two methods that it has."""
    here = summary.query("scenario == 'paper' and measure == 'auc' and level != 'all'")
    paper = pd.DataFrame(
        [
            (method, str(level), *pair)
            for method, row in PAPER_AUC.items()
            for level, pair in enumerate(row, 1)
        ],
        columns=["method", "level", "paper_auc", "paper_sd"],
    )
    table = here[["method", "level", "mean", "sd"]].rename(columns={"mean": "auc"})
    return table.merge(paper if here["level"].nunique() == 4 else paper[:0], how="left")


def comparison(summary: pd.DataFrame) -> pd.DataFrame:
    """The paper's comparison of methods at N = 200, as means. The paper's text gives no figures for it."""
    here = summary.query("scenario == 'paper_n200'")
    table = here.pivot_table("mean", ["method", "level"], "measure", sort=False).reindex(columns=_COMPARED)
    return table.loc[here["method"].unique()].reset_index() if len(here) else table.reset_index()


def accuracy(summary: pd.DataFrame) -> pd.DataFrame:
    """One row per scenario and method: its means over levels and replicates, and where it beats gibbs.

    A fit that failed is counted, and has no scores. One that did not converge is counted, and scored.
    """
    overall = summary.query("level == 'all'")
    index = pd.MultiIndex.from_frame(overall[["scenario", "method"]].drop_duplicates())
    mean, sd, count = (
        overall.pivot(index=index.names, columns="measure", values=column).reindex(
            index=index, columns=[*_OUTCOMES, *_RANKED, "seconds"]
        )
        for column in ("mean", "sd", "replicates")
    )
    table = (mean * count)[_OUTCOMES].round().assign(**mean[[*_RANKED, "seconds"]])
    table.insert(0, "replicates", count["failed"])
    table.insert(table.columns.get_loc("f1") + 1, "f1_se", sd["f1"] / count["f1"] ** 0.5)
    gibbs = mean.reindex([(scenario, "gibbs") for scenario, _ in index]).set_axis(index)
    better = mean[_RANKED] > gibbs[_RANKED]
    return table.assign(beats_gibbs=[";".join(row.index[row]) for _, row in better.iterrows()]).reset_index()


def pool_calibration(bins: pd.DataFrame) -> pd.DataFrame:
    """Each bin's mean PPI against the share of its pairs that are edges, over all replicates."""
    table = bins.groupby(["scenario", "method", "lower"], sort=False)[["pairs", "ppi", "edges"]].sum()
    table = table.reset_index()
    table.insert(3, "upper", table["lower"] + 1 / BINS)
    return table.assign(ppi=table["ppi"] / table["pairs"], frequency=table.pop("edges") / table["pairs"])
