"""What the explorer knows: the features, each pair that is ever an edge or changes, and the gene sets."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.report.answer import by_strength, shape_words
from nexon.report.results import Results
from nexon.report.words import shorten

Record = dict[str, Any]

_MOST_CHANGING = 2000


def network_data(results: Results, cohort: str) -> Record:
    estimate = results.estimate
    strongest = np.abs(estimate.partial_correlation[estimate.adjacency]).max(initial=0)
    levels = zip(results.titles.items(), results.edge_counts, strict=True)
    return {
        "cohort": cohort,
        "simulated": results.simulated,
        "noun": results.noun.capitalize(),
        "levels": [{"name": name, "title": title, "edges": edges} for (name, title), edges in levels],
        "threshold": math.floor(100 * estimate.threshold) / 100,
        "strongest": math.floor(100 * strongest) / 100,
        "validated": results.has_rows("string"),
        "tested": results.changes and results.changes.fdr,
        "resampled": "edge_stability" in results,
        "features": _features(results),
        "pairs": _pairs(results),
        "geneSets": _gene_sets(results),
    }


def _features(results: Results) -> list[Record]:
    names = results.estimate.features
    genes = results["features"].query("used").set_index("feature")["genes"].to_dict()
    degree, hub = (
        results.by_level("hubs", column).loc[names].to_numpy().tolist() for column in ("degree", "hub")
    )
    places = results["layout"].set_index("feature").loc[names]
    records = {
        name: {"index": index, "name": name, "label": shorten(name), "x": x, "y": y}
        | {"genes": _split(genes[name]), "degree": degree[index], "hub": hub[index]}
        for index, (name, x, y) in enumerate(places[["x", "y"]].itertuples())
    }
    _add_robustness(records, results, "hub_stability", "feature_trends", ["feature"])
    _add_changes(records, results, "changed_features", ["feature"], "score")
    return list(records.values())


def _pairs(results: Results) -> list[Record]:
    estimate = results.estimate
    first, second = np.nonzero(np.triu(estimate.adjacency.any(axis=0) | _changing(results)))
    by_level = {"ppi": estimate.ppi, "correlation": estimate.partial_correlation}
    if estimate.posterior:
        by_level |= {"lower": estimate.posterior.lower, "upper": estimate.posterior.upper}
    columns = {key: values[:, first, second].T.round(6).tolist() for key, values in by_level.items()}
    columns["beta"] = [float(f"{beta:.6g}") for beta in estimate.beta[first, second]]
    present = estimate.adjacency[:, first, second].T.tolist()
    columns["pattern"] = ["".join("1" if edge else "0" for edge in row) for row in present]
    columns["ends"] = np.column_stack([first, second]).tolist()

    records = [
        {"index": index} | {key: columns[key][index] for key in columns} for index in range(len(first))
    ]
    named = {}
    for record, ends in zip(records, columns["ends"], strict=True):
        one, other = (estimate.features[end] for end in ends)
        named[one, other] = named[other, one] = record
    keys = ["feature1", "feature2"]
    for record, support in _matches(named, results, "string_pairs", keys, ["support"]):
        record["support"] = support
    _add_robustness(named, results, "edge_stability", "pair_trends", keys)
    _add_changes(named, results, "changed_pairs", keys, "z")
    return records


def _changing(results: Results) -> NDArray[np.bool_]:
    """(P, P): the strongest of the pairs that the tests for change call, which need not be edges."""
    places = pd.Index(results.estimate.features)
    changing = np.zeros((len(places), len(places)), dtype=bool)
    if found := results.changes:
        called = by_strength(found.pairs[found.pairs["fdr"] <= found.fdr])
        called = called.sort_values("lead", ascending=False, kind="stable")
        ends = np.array([places.get_indexer(called[end]) for end in ("feature1", "feature2")])
        changing[*ends[:, (ends >= 0).all(axis=0)][:, :_MOST_CHANGING]] = True
    return changing | changing.T


def _add_changes(named: dict[Any, Record], results: Results, name: str, keys: list[str], size: str) -> None:
    if not (found := results.changes):
        return
    for record, value, fdr, shape, where in _matches(
        named, results, name, keys, [size, "fdr", "shape", "where"]
    ):
        record["change"] = {size: round(value, 2), "fdr": float(f"{fdr:.3g}")}
        if fdr <= found.fdr:
            record["change"]["shape"] = shape_words(shape, where)


def _add_robustness(
    named: dict[Any, Record], results: Results, stability: str, trends: str, keys: list[str]
) -> None:
    levels = list(results.titles)
    for record, level, frequency in _matches(named, results, stability, keys, ["level", "frequency"]):
        record.setdefault("stability", [None] * len(levels))[levels.index(level)] = frequency
    for record, p_value, fdr in _matches(named, results, trends, keys, ["p_value", "fdr"]):
        record["trend"] = [p_value, fdr]


def _matches(
    named: dict[Any, Record], results: Results, name: str, keys: list[str], columns: list[str]
) -> Iterator[tuple[Any, ...]]:
    """Each row of a table that is about one of the records: that record, then the row's `columns`."""
    if results.has_rows(name):
        table = results[name].dropna(subset=columns)
        subjects = (
            table[keys[0]] if len(keys) == 1 else zip(*(table[key].tolist() for key in keys), strict=True)
        )
        for subject, *values in zip(subjects, *(table[column].tolist() for column in columns), strict=True):
            if subject in named:
                yield named[subject], *values


def _gene_sets(results: Results) -> list[Record]:
    if not results.has_rows("gsea"):
        return []
    sets = results["gsea"].groupby("term").agg(genes=("genes", "first"), enriched=("enriched", "any"))
    return [
        {"term": term, "genes": _split(genes), "enriched": enriched}
        for term, genes, enriched in sets.itertuples()
    ]


def _split(genes: str) -> list[str]:
    return genes.split(";") if genes else []
