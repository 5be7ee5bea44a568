import numpy as np
import pytest

from nexon.errors import InputError
from nexon.model.pairs import to_pairs
from nexon.peers import graphr, mghs
from nexon.simulation import methods
from nexon.simulation import plan as planning
from nexon.simulation.exchange import findings_table, read_findings
from nexon.simulation.generate import simulate
from nexon.simulation.lassos import bic
from nexon.simulation.methods import run_method
from nexon.simulation.scores import classification, ranking, score
from nexon.tables import write_table


@pytest.mark.parametrize(
    "method", [*planning.OWN, "glasso", pytest.param("fused_glasso", marks=pytest.mark.slow)]
)
def test_each_method_finds_an_easy_network_despite_gaps(method):
    if method in planning.LASSOS:
        pytest.importorskip(planning.LASSOS[method][0])
    data = simulate("missing", 12, (500, 500), seed=1)
    findings = run_method(method, data.groups, 0)
    truth = to_pairs(data.adjacency).ravel()
    assert ranking(truth, np.abs(findings.partial_correlation).ravel())["average_precision"] > 0.9
    assert classification(findings.edge.ravel(), truth)["mcc"] > 0.3
    assert (findings.beta is not None) == method.startswith(("vbecm", "gibbs"))


@pytest.mark.parametrize("method", planning.RIVALS)
def test_each_rival_ranks_an_easy_network_despite_gaps(method, monkeypatch):
    monkeypatch.setattr(mghs.fit, "__defaults__", (400,))
    data = simulate("missing", 12, (500, 500), seed=1)
    scores = score(run_method(method, data.groups, 0), to_pairs(data.adjacency)).query("level == 'all'")
    value = scores.set_index("measure")["value"]
    assert value["auc"] > 0.85
    assert (value["failed"], value["not_converged"]) == (0, 0)


def test_a_rivals_breakdown_is_recorded_and_our_own_is_not_hidden(monkeypatch, tmp_path):
    def singular(*_):
        raise np.linalg.LinAlgError("Singular matrix")

    monkeypatch.setattr(graphr, "regress", singular)
    data = simulate("random", 6, (30, 30))
    write_table(findings_table(run_method("graphr", data.groups, 0), 6), tmp_path / "edges.tsv")
    scores = score(read_findings(tmp_path / "edges.tsv", 2, 6), to_pairs(data.adjacency))
    assert scores.to_numpy().tolist() == [["all", "failed", 1]]

    monkeypatch.setattr(methods, "estimate", singular)
    with pytest.raises(np.linalg.LinAlgError):
        run_method("vbecm", data.groups, 0)


def test_a_fused_value_is_one_parameter():
    precision = np.array([[[1, entry], [entry, 1]] for entry in (0.3, 0.3, 0, 0.2)])
    arguments = precision, np.linalg.inv(precision), np.full(4, 10.0)
    assert bic(*arguments, 0.5) - bic(*arguments, 0) == pytest.approx(2 * 4 * 0.5 * np.log(2))


def plan(**settings):
    return planning.plan(
        {"methods": None, "rules": [], "rival_scenarios": None, "scenarios": ["paper"]} | settings
    )


def test_the_lassos_are_optional_and_the_slow_rivals_must_be_named(monkeypatch):
    monkeypatch.setattr(planning, "find_spec", lambda module: module == "sklearn")
    assert list(plan()) == ["ssl", "vbecm", "gibbs", "graphr", "covdepge", "glasso"]
    with pytest.raises(InputError, match="pip install gglasso"):
        plan(methods=["fused_glasso"])


def test_the_rivals_can_be_kept_to_some_scenarios():
    both = ["paper", "random"]
    chosen = plan(methods=["vbecm", "mghs"], scenarios=both, rival_scenarios=["random"])
    assert chosen == {"vbecm": both, "mghs": ["random"]}
    with pytest.raises(InputError, match='"random" is not among'):
        plan(rival_scenarios=["random"])


def test_a_method_without_a_rule_or_a_scenario():
    with pytest.raises(InputError, match='Did you mean "gibbs"'):
        plan(methods=["gibs"])
    with pytest.raises(InputError, match='only on the scenario "missing"'):
        plan(methods=["gibbs_imputed"])
