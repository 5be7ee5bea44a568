import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from nexon.simulation.exchange import Findings
from nexon.simulation.scores import calibration, classification, ranking, score
from nexon.simulation.summary import comparison, pool_calibration, summarise, table1


@given(st.integers(0, 10_000))
def test_measures_agree_with_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    truth, found = rng.random((2, 80)) < 0.3
    first, second = rng.integers(4, size=(2, 80)) + truth
    assert ranking(truth, first, second) == pytest.approx(
        {
            "auc": metrics.roc_auc_score(truth, 10 * first + second),
            "average_precision": metrics.average_precision_score(truth, 10 * first + second),
        }
    )
    assert classification(found, truth) == pytest.approx(
        {
            "precision": metrics.precision_score(truth, found),
            "recall": metrics.recall_score(truth, found),
            "f1": metrics.f1_score(truth, found),
            "mcc": metrics.matthews_corrcoef(truth, found),
            "accuracy": metrics.accuracy_score(truth, found),
            "sparsity": found.mean(),
            "edge_ratio": found.sum() / truth.sum(),
        }
    )


TRUTH = np.array([[1, 1, 0, 0], [1, 0, 1, 0]], dtype=bool)
PPI = np.array([[1, 1, 0, 1], [1, 0.3, 0.3, 0]])
FOUND = Findings(PPI > 0.5, PPI, partial_correlation=np.array([[0.5, -0.4, 0, 0.1], [0.5, 0, 0.2, 0]]))


def test_a_worked_example():
    value = score(FOUND, TRUTH).set_index(["level", "measure"])["value"]
    assert value["1", "auc"] == 1, "partial correlations break the ties in PPI"
    assert value["all", "f1"] == pytest.approx((4 / 5 + 2 / 3) / 2)
    assert value["all", "differing_edges"] == 2
    assert value["all", "real_fdr"] == 1 / 4
    assert value["all", "change_ap"] == 1
    bins = pool_calibration(calibration(FOUND, TRUTH).assign(scenario="s", method="m"))
    assert bins[["pairs", "ppi", "frequency"]].to_numpy().tolist() == [[2, 0, 0], [2, 0.3, 0.5], [4, 1, 0.75]]


def test_a_method_that_finds_nothing_still_scores():
    nothing = Findings(np.zeros_like(TRUTH))
    value = score(nothing, TRUTH).query("level == 'all'").set_index("measure")["value"]
    assert (value["f1"], value["auc"], "precision" in value) == (0, 0.5, False)
    assert calibration(nothing, TRUTH).empty


def test_the_papers_figures_stand_beside_their_own_method_and_level():
    scores = pd.concat(
        score(Findings(np.tile(FOUND.edge, (2, 1))), np.tile(TRUTH, (2, 1))).assign(
            scenario=name, method=method
        )
        for name in ("paper", "paper_n200")
        for method in ("vbecm", "gibbs")
    )
    table = table1(summarise(scores)).set_index(["method", "level"])
    assert table.loc[("vbecm", "3"), ["auc", "paper_auc"]].tolist() == [0.75, 0.946]
    assert table.loc["gibbs", "paper_auc"].isna().all()
    assert comparison(summarise(scores)).set_index(["method", "level"]).loc[("gibbs", "2"), "recall"] == 0.5
