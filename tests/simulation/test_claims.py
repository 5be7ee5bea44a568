import numpy as np
import pandas as pd
import pytest

from nexon.simulation import runtime
from nexon.simulation.claims import comparison_claims, runtime_claims
from nexon.simulation.exchange import Findings
from nexon.simulation.summary import accuracy, summarise

AS_THE_PAPER = {
    "vbecm": {"precision": 0.8, "recall": 0.7, "mcc": 0.7, "accuracy": 0.99, "edge_ratio": 0.9},
    "covdepge": {"precision": 0.3, "recall": 0.1, "mcc": 0.1, "accuracy": 0.97, "edge_ratio": 0.3},
    "mghs": {"precision": 0.1, "recall": 0.9, "edge_ratio": 9},
    "ssjgl": {"precision": 0.85, "recall": [0.3, 0.55, 0.55, 0.4]},
}
COLUMNS = ["scenario", "method", "seed", "level", "measure", "value"]


def verdicts(**changed):
    rows = [
        ("paper_n200", method, seed, str(level), measure, value)
        for method, measures in AS_THE_PAPER.items()
        if changed.get(method, {}) is not None
        for measure, values in (measures | changed.get(method, {})).items()
        for level, value in enumerate(np.broadcast_to(values, 4), 1)
        for seed in (1, 2)
    ]
    return comparison_claims(pd.DataFrame(rows, columns=COLUMNS)).set_index("claim")["verdict"]


def test_scores_like_the_papers_bear_out_all_but_one_of_its_two_least_precise():
    assert verdicts()[lambda each: each != "holds"].to_dict() == {
        "covdepGE is the least precise": "does not hold"
    }


@pytest.mark.parametrize(
    ("changed", "claim", "verdict"),
    [
        ({"covdepge": {"edge_ratio": 0.8}}, "too sparse", "does not hold"),
        ({"covdepge": {"precision": 0.9}}, "beats covdepGE", "partly"),
        ({"mghs": {"edge_ratio": [1, 1, 1, 5]}}, "too dense", "partly"),
        ({"mghs": {"recall": 0.6}}, "highest recall", "does not hold"),
        ({"mghs": None}, "too dense", "not tested"),
        ({"ssjgl": {"precision": 0.99}}, "slightly more", "partly"),
        ({"ssjgl": {"precision": 0.7}}, "slightly more", "does not hold"),
        ({"ssjgl": {"recall": 0.65}}, "much lower", "does not hold"),
        ({"ssjgl": {"recall": [0.75, 0.9, 0.9, 0.75]}}, "at the ends", "does not hold"),
    ],
)
def test_other_scores_change_the_verdict(changed, claim, verdict):
    assert verdicts(**changed).filter(like=claim).tolist() == [verdict]


def test_the_verdicts_on_run_time_follow_the_times():
    seconds = {"vbecm": [3, 100], "mghs": [90, np.nan], "ssjgl": [6, 50]}
    rows = [(method, 8, p, s) for method, own in seconds.items() for p, s in zip((50, 150), own, strict=True)]
    times = pd.DataFrame(rows, columns=["method", "levels", "features", "seconds"])
    assert runtime_claims(times)["verdict"].tolist() == ["partly", "holds", "does not hold", "partly"]
    assert set(runtime_claims(times.query("method != 'vbecm'"))["verdict"]) == {"not tested"}


def test_the_accuracy_table_counts_failures_and_says_where_gibbs_is_beaten():
    fits = {
        ("gibbs", 1): {"failed": 0, "f1": 0.8, "recall": 0.7},
        ("mghs", 1): {"failed": 0, "not_converged": 1, "f1": 0.6, "recall": 0.9},
        ("mghs", 2): {"failed": 1},
    }
    rows = [("paper", *fit, "all", *score) for fit, scores in fits.items() for score in scores.items()]
    table = accuracy(summarise(pd.DataFrame(rows, columns=COLUMNS))).set_index("method")
    columns = ["replicates", "failed", "not_converged", "f1", "beats_gibbs"]
    assert table.loc["mghs", columns].tolist() == [2, 1, 1, 0.6, "recall"]
    assert table.loc["gibbs", "beats_gibbs"] == ""


def test_a_size_that_would_pass_the_limit_is_skipped(monkeypatch):
    monkeypatch.setattr(runtime, "warm_up", lambda method: None)
    monkeypatch.setattr(runtime, "run_method", lambda *_: Findings(np.zeros((2, 1), bool), seconds=1.0))
    table = runtime.time_method("ssjgl", [30, 6, 10], 2, 20, seed=0, limit=20, sweeps=0)
    assert table[["features", "how"]].to_numpy().tolist() == [
        [6, "measured"],
        [10, "measured"],
        [30, "skipped"],
    ]
