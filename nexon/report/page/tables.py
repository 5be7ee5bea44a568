"""Result tables in the form that the page's script reads."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from nexon.report.answer import by_strength
from nexon.report.page.support import passes
from nexon.report.results import Results
from nexon.tables import format_table

#: More rows than this would make the page slow to open and too large to send.
_MOST_ROWS = 30_000
_MOST_TRENDS = 2_000
_MOST_LISTS = 300

# The tables that the report holds, where a run has them, and the column that leads into the explorer.
_PAIR = ("feature1", "feature2")
_LINKS: dict[str, Collection[str]] = {
    **dict.fromkeys(["samples", "features", "tuning", "string", "diagnostics", "trend_test"], ()),
    **dict.fromkeys(["compared_gsea", "graphr_gsea"], ()),
    **dict.fromkeys(
        ["edges", "beta", "subnetworks", "pair_trends", "edge_stability", "beta_stability"], _PAIR
    ),
    "changed_pairs": _PAIR,
    **dict.fromkeys(["hubs", "changed_features", "feature_trends", "hub_stability"], ("feature",)),
    **dict.fromkeys(["gsea", "gene_set_trends", "changed_gene_sets"], ("term",)),
}
_HEADINGS = {"beta": "β", "ppi": "probability", "p_value": "p", "spike": "ν₀", "rhat": "R-hat"}
# Long, so shown last.
_GENE_LISTS = ("leading_genes", "genes")
_CAPITALS = re.compile(r"\b(fdr|nes|bic|ess)\b")
_HARMLESS = re.compile(r'(\w[^"\t\r\n]*)?')


def report_tables(results: Results, cohort: str) -> dict[str, Any]:
    tables = {}
    for name, links in _LINKS.items():
        if results.has_rows(name):
            rows, note = _select(name, results)
            tables[name] = pack_table(rows, f"{cohort}_{name}.tsv", links if "fit" in results else (), note)
    return tables


def _select(name: str, results: Results) -> tuple[pd.DataFrame, str]:
    """Tables of all pairs grow with the square of the features, so the page takes the rows of interest."""
    table = results[name]
    whole = f"{name}.tsv has all {len(table):,} rows."
    if found := results.changes:
        if name in ("beta", "subnetworks", "gsea"):
            table = table.assign(change_supported=passes(found, table))
        if name == "changed_features":
            return table.sort_values("score", ascending=False, kind="stable"), ""
        if name == "changed_pairs":
            rows = by_strength(table).sort_values("lead", ascending=False, kind="stable").head(_MOST_TRENDS)
            return rows, f"Lead pairs first; {whole} {found.left_out}".strip()
        if name == "changed_gene_sets":
            # Each set's list of a proteome's genes would be most of the page.
            listed = table["genes"].where(table.index < _MOST_LISTS, "")
            rows = table.assign(genes=listed).sort_values("lead", ascending=False, kind="stable")
            return rows, f"{name}.tsv lists the genes of every set." if len(table) > _MOST_LISTS else ""
    if name == "beta":
        return table[table["pattern"].str.contains("1")], f"Pairs that are an edge somewhere; {whole}"
    if name == "beta_stability":
        pairs = results["subnetworks"][list(_PAIR)].drop_duplicates()
        return pairs.merge(table), f"The pairs of the two subnetworks; {whole}"
    if name == "pair_trends" and len(table) > _MOST_TRENDS:
        return table.nsmallest(_MOST_TRENDS, "p_value"), f"The pairs with the least p-values; {whole}"
    if name == "gene_set_trends":
        return table, "From refits. A set can pass here on one member alone."
    if name == "gsea":
        return table.sort_values(["enriched", "p_value"], ascending=[False, True], kind="stable"), ""
    return table, ""


def pack_table(table: pd.DataFrame, file: str, links: Collection[str] = (), note: str = "") -> dict[str, Any]:
    if len(table) > _MOST_ROWS:
        note = f"{note} This page holds the first {_MOST_ROWS:,} of {len(table):,} rows.".strip()
        table = table.head(_MOST_ROWS)
    numbers = table.select_dtypes("number").columns
    # JSON has no NaN and no infinity.
    cells = table.astype(object).mask(table.isna() | table.isin([np.inf, -np.inf]), None)
    texts = {*table.columns, *table.select_dtypes(exclude=["number", "bool"]).stack().dropna()}
    filled = np.flatnonzero(table.notna().any()).tolist()
    return {
        "file": file,
        "note": note,
        "columns": list(table.columns),
        "shown": sorted(filled, key=lambda index: table.columns[index] in _GENE_LISTS),
        "headings": [_heading(column) for column in table.columns],
        "numeric": [column in numbers for column in table.columns],
        "links": list(links),
        "rows": cells.to_numpy().tolist(),
        # So that a download is as safe in a spreadsheet as the result file is.
        "escaped": [
            [text, _as_field(text)] for text in sorted(map(str, texts)) if not _HARMLESS.fullmatch(text)
        ],
    }


def _heading(column: str) -> str:
    words = _HEADINGS.get(column, column.replace("p_value", "p").replace("_", " "))
    return _CAPITALS.sub(lambda match: match[0].upper(), words)


def _as_field(text: str) -> str:
    return format_table(pd.DataFrame({"cell": [text]})).removeprefix("cell\n").removesuffix("\n")
