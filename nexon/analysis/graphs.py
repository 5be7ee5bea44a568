"""A fit as networkx graphs, and as GraphML."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from nexon.analysis.edges import beta_table
from nexon.files import PathLike, atomic
from nexon.model.estimate import Estimate

# XML cannot hold these characters, or does not give them back as they were.
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def level_graph(estimate: Estimate, index: int) -> nx.Graph:
    """The network of one level, with every feature as a node. Edges carry `ppi` and `partial_correlation`."""
    graph = nx.Graph()
    graph.add_nodes_from(estimate.features)
    ppi, strength = estimate.ppi[index], estimate.partial_correlation[index]
    for pair in zip(*np.nonzero(np.triu(estimate.adjacency[index], 1)), strict=True):
        ends = (estimate.features[end] for end in pair)
        graph.add_edge(*ends, ppi=float(ppi[pair]), partial_correlation=float(strength[pair]))
    return graph


def union_graph(estimate: Estimate, hubs: pd.DataFrame, genes: Mapping[str, Sequence[str]]) -> nx.Graph:
    """Every pair that is an edge at some level, once, with each level's values as attributes."""
    graph = nx.Graph()
    for feature in estimate.features:
        graph.add_node(feature, name=feature, genes=";".join(genes.get(feature, ())))
    for level, feature, degree, hub in hubs[["level", "feature", "degree", "hub"]].itertuples(index=False):
        graph.nodes[feature].update({f"degree_{level}": degree, f"hub_{level}": hub})
    table = beta_table(estimate, np.nonzero(np.triu(estimate.adjacency.any(axis=0), 1)))
    for row in table.to_dict("records"):
        digits = zip(estimate.levels, row["pattern"], strict=True)
        present = {f"edge_{level}": digit == "1" for level, digit in digits}
        graph.add_edges_from([(row.pop("feature1"), row.pop("feature2"), row | present)])
    return graph


def _for_xml(value: Any) -> Any:
    if isinstance(value, dict):
        return {_for_xml(key): _for_xml(item) for key, item in value.items()}
    if isinstance(value, str):
        return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], value)
    # The digits of the tables: the last ones of a double differ between machines.
    return float(f"{value:.8g}") if isinstance(value, float) else value


def write_graphml(graph: nx.Graph, path: PathLike) -> None:
    """Write GraphML in which every name is text. A control character is spelt out, as in `\\x01`."""
    safe = nx.Graph()
    safe.add_nodes_from((_for_xml(node), _for_xml(data)) for node, data in graph.nodes(data=True))
    safe.add_edges_from(tuple(map(_for_xml, edge)) for edge in graph.edges(data=True))
    # Not write_graphml, whose bytes depend on whether lxml is installed.
    writer = nx.GraphMLWriter(safe)
    # networkx spells booleans as Python does, and GraphML has them in lower case.
    booleans = {key.get("id") for key in writer.xml.iter("key") if key.get("attr.type") == "boolean"}
    for cell in writer.xml.iter("data"):
        if cell.get("key") in booleans:
            cell.text = cell.text.lower()
    with atomic(path) as scratch, scratch.open("wb") as stream:
        writer.dump(stream)
