import numpy as np
import pytest

from nexon.errors import InputError
from nexon.simulation import plan as planning
from nexon.simulation.exchange import pairs_of
from nexon.simulation.generate import simulate
from nexon.simulation.methods import run_method
from nexon.simulation.peers import bic
from nexon.simulation.scores import classification, ranking


@pytest.mark.parametrize("method", [*planning.OWN, *planning.PEERS])
def test_each_method_finds_an_easy_network_despite_gaps(method):
    if method in planning.PEERS:
        pytest.importorskip(planning.PEERS[method][0])
    data = simulate("missing", 12, (500, 500), seed=1)
    findings = run_method(method, data.groups, 0)
    truth = pairs_of(data.adjacency).ravel()
    assert ranking(truth, np.abs(findings.partial_correlation).ravel())["average_precision"] > 0.9
    assert classification(findings.edge.ravel(), truth)["mcc"] > 0.3
    assert (findings.beta is not None) == method.startswith(("vbecm", "gibbs"))


def test_a_fused_value_is_one_parameter():
    precision = np.array([[[1, entry], [entry, 1]] for entry in (0.3, 0.3, 0, 0.2)])
    arguments = precision, np.linalg.inv(precision), np.full(4, 10.0)
    assert bic(*arguments, 0.5) - bic(*arguments, 0) == pytest.approx(2 * 4 * 0.5 * np.log(2))


def plan(**settings):
    return planning.plan({"methods": None, "rules": [], "scenarios": ["paper"]} | settings)


def test_peers_are_optional(monkeypatch):
    monkeypatch.setattr(planning, "find_spec", lambda module: module == "sklearn")
    assert list(plan()) == ["ssl", "vbecm", "gibbs", "glasso"]
    with pytest.raises(InputError, match="pip install gglasso"):
        plan(methods=["fused_glasso"])


def test_a_method_without_a_rule_or_a_scenario():
    with pytest.raises(InputError, match='Did you mean "gibbs"'):
        plan(methods=["gibs"])
    with pytest.raises(InputError, match='only on the scenario "missing"'):
        plan(methods=["gibbs_imputed"])
