"""index.html: the edges, hubs and gene sets that several cohorts share."""

from collections import Counter
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import pandas as pd

from nexon.annotation.by_feature import feature_genes
from nexon.report.answer import answer
from nexon.report.page.findings import trend_verdict
from nexon.report.page.render import render
from nexon.report.page.tables import pack_table
from nexon.report.results import Results

#: For each finding, such as a pair of genes, the levels or rankings in which one cohort has it.
Found = dict[tuple[str, ...], list[str]]


def index_page(cohorts: Mapping[str, Results]) -> str:
    keys = _common_names(cohorts)
    edges = {
        name: _by_key(results["edges"], ["feature1", "feature2"], keys[name])
        for name, results in cohorts.items()
    }
    hubs = {
        name: _by_key(results["hubs"].query("hub"), ["feature"], keys[name])
        for name, results in cohorts.items()
    }
    sets = {name: _enriched(results) for name, results in cohorts.items()}
    measured = {name: set(own.values()) for name, own in keys.items()}
    tested = {name: set(results["gsea"]["term"]) for name, results in cohorts.items()}
    shared = {
        "edges": _side_by_side(edges, measured, ["gene1", "gene2"], least=2),
        "hubs": _side_by_side(hubs, measured, ["gene"], least=2),
        "gene_sets": _side_by_side(sets, tested, ["term"], least=1),
    }
    overlaps = [
        {"names": (one, other), "hubs": len(hubs[one].keys() & hubs[other].keys())}
        | {"sets": len(sets[one].keys() & sets[other].keys())}
        | edge_overlap(edges[one], edges[other], measured[one] & measured[other])
        for one, other in combinations(cohorts, 2)
    ]
    return render(
        "index.html",
        cohorts=cohorts,
        verdicts={name: _verdict(results) for name, results in cohorts.items()},
        overlaps=overlaps,
        data={
            "tables": {
                name: pack_table(rows, f"shared_{name}.tsv") for name, rows in shared.items() if len(rows)
            }
        },
    )


def _verdict(results: Results) -> str:
    if results.changes:
        return answer(results.changes, results.covariate_words, list(results.titles.values()))[0]
    return trend_verdict(results)[0]


def _common_names(cohorts: Mapping[str, Results]) -> dict[str, dict[str, str]]:
    """Platforms name one antibody differently, so features meet under their first gene where any is known."""
    genes = {name: feature_genes(results["features"]) for name, results in cohorts.items()}
    known = {feature.upper(): own[0] for cohort in genes.values() for feature, own in cohort.items() if own}
    return {
        name: {
            feature: (own[0] if own else known.get(feature.upper(), feature)).upper()
            for feature, own in cohort.items()
        }
        for name, cohort in genes.items()
    }


def _by_key(table: pd.DataFrame, columns: list[str], keys: Mapping[str, str]) -> Found:
    found: Found = {}
    for level, *features in table[["level", *columns]].itertuples(index=False):
        key = tuple(sorted({keys[feature] for feature in features}))
        # An edge between two forms of one protein is no pair of genes.
        if len(key) == len(columns) and level not in found.setdefault(key, []):
            found[key].append(level)
    return found


def _enriched(results: Results) -> Found:
    found: Found = {}
    for row in results["gsea"].itertuples():
        if row.enriched:
            end = "high" if row.nes > 0 else "low"
            found.setdefault((row.term,), []).append(f"{end} in {row.direction} β (FDR {row.fdr:.2g})")
    return found


def _side_by_side(
    found: Mapping[str, Found], possible: Mapping[str, set[str]], columns: list[str], least: int
) -> pd.DataFrame:
    """One row for each finding of at least `least` cohorts, the most widely shared first."""
    rows = []
    # Among findings of as many cohorts, those of most levels come first.
    times = Counter(key for own in found.values() for key, places in own.items() for _ in places)
    for key in sorted(times, key=lambda key: (-times[key], key)):
        having = sum(key in own for own in found.values())
        if having >= least:
            cells = [
                ", ".join(own.get(key, ["no" if possible[name].issuperset(key) else "not measured"]))
                for name, own in found.items()
            ]
            rows.append([*key, having, *cells])
    table = pd.DataFrame(rows, columns=[*columns, "cohorts", *(f"in {name}" for name in found)])
    return table.sort_values("cohorts", ascending=False, kind="stable")


def edge_overlap(one: Found, other: Found, genes: set[str]) -> dict[str, Any]:
    """Among the genes that both measure: each one's edges, those shared, and the number by chance."""
    first, second = ({pair for pair in edges if genes.issuperset(pair)} for edges in (one, other))
    pairs = len(genes) * (len(genes) - 1) // 2
    return {
        "genes": len(genes),
        "edges": (len(first), len(second)),
        "shared": len(first & second),
        "expected": len(first) * len(second) / max(pairs, 1),
    }
