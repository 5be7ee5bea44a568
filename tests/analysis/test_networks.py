from fractions import Fraction
from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexon.analysis.edges import beta_table, edge_table, subnetwork_table
from nexon.analysis.graphs import level_graph, union_graph, write_graphml
from nexon.analysis.hubs import hub_table, is_hub
from nexon.model.estimate import Posterior


@given(st.integers(0, 1000), st.integers(2, 7), st.integers(2, 4))
def test_the_tables_and_graphs_agree_with_the_matrices(random_estimate, seed, size, levels):
    fit = random_estimate(seed, size, levels)
    pairs, names = list(combinations(range(size), 2)), fit.features
    edges = [
        [level, names[i], names[j], 1, -fit.precision[a, i, j]]
        for a, level in enumerate(fit.levels)
        for i, j in pairs
        if fit.ppi[a, i, j]
    ]
    assert edge_table(fit).to_numpy().tolist() == edges
    assert beta_table(fit).to_numpy().tolist() == [
        [
            names[i],
            names[j],
            fit.beta[i, j],
            "".join(f"{p:.0f}" for p in fit.ppi[:, i, j]),
            *-fit.precision[:, i, j],
        ]
        for i, j in pairs
    ]
    graph = level_graph(fit, 1)
    assert list(graph) == names
    assert [["II", a, b, *data.values()] for a, b, data in graph.edges(data=True)] == [
        row for row in edges if row[0] == "II"
    ]


def test_a_sampled_fit_adds_its_intervals_and_changes_and_keeps_its_threshold(make_estimate):
    pair = np.array([[0, 1.0], [1, 0]])
    both = np.array([pair, pair])
    posterior = Posterior(0.3 * both, 0.2 * both, 0.4 * both, 0.6 * pair, 0.1 * pair, [], *np.empty((3, 0)))
    fit = make_estimate([0.6 * pair, 0.9 * pair], method="gibbs", posterior=posterior, threshold=0.8)
    assert edge_table(fit).iloc[:, [0, 3, 4, 5, 6]].to_dict("records") == [
        {"level": "II", "ppi": 0.9, "partial_correlation": 0.3, "lower": 0.2, "upper": 0.4}
    ]
    assert beta_table(fit)[["pattern", "gain", "loss"]].to_numpy().tolist() == [["01", 0.6, 0.1]]


def test_subnetworks_keep_their_sign_and_break_ties_by_change_then_position(make_estimate, symmetric):
    beta = symmetric(np.array([[0, 1, 1, 1], [0, 0, 2, -3], [0, 0, 0, 0], [0, 0, 0, 0.0]]))
    strength = np.zeros((2, 4, 4))
    strength[0, 0, 3] = 0.2
    table = subnetwork_table(make_estimate(np.zeros((2, 4, 4)), "abcd", beta, symmetric(strength)), 3)
    assert table.iloc[:, :5].to_numpy().tolist() == [
        ["positive", 1, "b", "c", 2],
        ["positive", 2, "a", "d", 1],
        ["positive", 3, "a", "b", 1],
        ["negative", 1, "b", "d", -3],
    ]


def test_a_fit_without_edges(make_estimate, tmp_path):
    fit = make_estimate(np.zeros((2, 3, 3)))
    assert edge_table(fit).shape == (0, 5)
    assert subnetwork_table(fit, 50).shape == (0, 8)
    assert not hub_table(fit)["hub"].any()
    write_graphml(union_graph(fit, hub_table(fit), {}), tmp_path / "g")
    assert list(nx.read_graphml(tmp_path / "g").degree) == [("F0", 0), ("F1", 0), ("F2", 0)]


@given(st.lists(st.integers(0, 40), min_size=2, max_size=131), st.integers(1, 99))
def test_hubs_are_above_the_percentile_in_exact_arithmetic(degrees, percentile):
    ordered = sorted(degrees)
    below, part = divmod(Fraction(percentile, 100) * (len(degrees) - 1), 1)
    cut = ordered[below] + part * (ordered[below + 1] - ordered[below])
    assert is_hub([degrees, [0] * len(degrees)], percentile)[0].tolist() == [d > cut for d in degrees]


def test_a_percentile_that_falls_on_a_degree_leaves_that_degree_out():
    # 0.29 * 100 is 28.999999999999996.
    assert np.flatnonzero(is_hub(np.arange(101), 29))[0] == 30


def test_the_scope_of_hubs(make_estimate, symmetric):
    adjacency = np.zeros((3, 21, 21))
    for level, centres in enumerate([(0, 1), (0, 1), (0, 2)]):
        adjacency[level, centres[0], 3:] = adjacency[level, centres[1], 10:] = 1
    table = hub_table(make_estimate(symmetric(adjacency)))
    assert table.query("hub").drop(columns="hub").to_numpy().tolist() == [
        ["I", "F0", 18, True, "common"],
        ["I", "F1", 11, False, "some"],
        ["II", "F0", 18, True, "common"],
        ["II", "F1", 11, False, "some"],
        ["III", "F0", 18, True, "common"],
        ["III", "F2", 11, False, "unique"],
    ]


def test_the_authors_edge_lists_have_their_known_hubs(real_data, brca, make_estimate):
    adjacency = []
    for stage in brca.levels:
        graph = nx.empty_graph(brca.features)
        edges = pd.read_csv(real_data / "reference" / f"authors_2024_edges_{stage}.csv")
        graph.add_edges_from(zip(edges["Protein1"], edges["Protein2"], strict=True))
        adjacency.append(nx.to_numpy_array(graph))
    hubs = hub_table(make_estimate(adjacency, brca.features)).set_index("feature")
    assert hubs.groupby("level")["hub"].sum().tolist() == [13, 13, 13]
    assert hubs.loc[["GATA3", "ERALPHA", "FIBRONECTIN"], "top"].all()
    assert hubs.loc["INPP4B", "hub"].tolist() == [False, False, True]


def test_the_known_patterns_of_the_r_package_s_fit(brca):
    patterns = beta_table(brca).groupby("pattern")["beta"]
    assert patterns.size().tolist() == [6636, 313, 866, 175, 235, 31, 153, 106]
    assert (1000 * patterns.mean()).tolist() == pytest.approx(
        [-0.9, 13.5, 3.4, 14.9, -6.7, 5.3, -4.4, 7.8], abs=0.1
    )


def test_names_stay_text_in_graphml(random_estimate, tmp_path):
    names = ["007", "1E5", "NA", '<b a="1">&amp;]]>', "=1+1", "β $x$", "True", "a\x01"]
    fit = random_estimate(1, features=names, levels=2)
    fit.levels[:] = ['"low" & <1', 2]
    write_graphml(union_graph(fit, hub_table(fit), {"007": ["1", "2"]}), tmp_path / "g")
    graph = nx.read_graphml(tmp_path / "g")
    shown = [*names[:-1], "a\\x01"]
    assert list(graph) == [name for _, name in graph.nodes(data="name")] == shown
    assert graph.nodes["007"]["genes"] == "1;2"
    assert [degree for _, degree in graph.nodes(data="degree_2")] == fit.ppi[1].sum(axis=0).tolist()
    assert np.array_equal(nx.to_numpy_array(graph, weight='edge_"low" & <1'), fit.ppi[0])
    assert nx.to_numpy_array(graph, weight="beta") == pytest.approx(fit.beta * fit.ppi.any(axis=0))
    keys = ElementTree.parse(tmp_path / "g").findall("{*}key")
    types = {key.get("attr.name"): key.get("attr.type") for key in keys}
    assert len(types) == len(keys)
    assert (types["name"], types["pattern"], types["hub_2"]) == ("string", "string", "boolean")
    booleans = {key.get("id") for key in keys if key.get("attr.type") == "boolean"}
    cells = ElementTree.parse(tmp_path / "g").findall(".//{*}data")
    assert {cell.text for cell in cells if cell.get("key") in booleans} == {"true", "false"}
