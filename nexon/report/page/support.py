"""How far the tests for change bear out what the fit says changes."""

from typing import NamedTuple

import pandas as pd

from nexon.changes.findings import Findings
from nexon.report.results import Results
from nexon.report.words import count, series

PAIR = ["feature1", "feature2"]


class Support(NamedTuple):
    headline: str
    detail: str
    lacking: bool


def passes(found: Findings, table: pd.DataFrame) -> pd.Series:
    """For each row of a table of pairs or of gene sets, whether the tests for change call it."""
    if "term" in table:
        return table["term"].isin(found.gene_sets.loc[found.gene_sets["fdr"] <= found.fdr, "term"])
    called = found.pairs.loc[found.pairs["fdr"] <= found.fdr, PAIR]
    either_way = pd.MultiIndex.from_frame(pd.concat([called, called[PAIR[::-1]].set_axis(PAIR, axis=1)]))
    return pd.Series(pd.MultiIndex.from_frame(table[PAIR]).isin(either_way), table.index)


def supports(results: Results) -> dict[str, Support]:
    """By the finding: "edges", the "positive" and "negative" subnetworks, and "gsea", unless empty."""
    if not (found := results.changes):
        return {}
    pattern, subnetworks, gsea = results["beta"]["pattern"], results["subnetworks"], results["gsea"]
    findings = {
        "edges": (
            results["beta"][pattern.str.contains("1") & pattern.str.contains("0")],
            "edge",
            "that come and go",
        ),
        "positive": (
            subnetworks[subnetworks["direction"] == "positive"],
            "pair",
            "of the positive subnetwork",
        ),
        "negative": (
            subnetworks[subnetworks["direction"] == "negative"],
            "pair",
            "of the negative subnetwork",
        ),
        "gsea": (gsea[gsea["enriched"].astype(bool)].drop_duplicates("term"), "gene set", "enriched in β"),
    }
    return {name: _support(found, *finding) for name, finding in findings.items() if len(finding[0])}


def _support(found: Findings, table: pd.DataFrame, noun: str, which: str) -> Support:
    passing = table[passes(found, table)]
    share = "all" if len(passing) == len(table) else f"{len(passing):,} of" if len(passing) else "none of"
    headline = f"The tests for change support {share} the {count(len(table), noun)} {which}."
    if len(table) == 1:
        verb, which = "support" if len(passing) else "do not support", which.replace("come and go", "changes")
        headline = f"The tests for change {verb} the one {noun} {which}."
    if len(passing) == len(table):
        return Support(headline, "", False)
    if passing.empty:
        return Support(
            headline, "Chance alone gives a fit such differences, so do not report these as changes.", True
        )
    names = passing["term"] if "term" in passing else passing["feature1"] + "–" + passing["feature2"]
    detail = f"The others may be chance. Supported, at an FDR of {found.fdr:.0%}: {series(names, most=4)}."
    return Support(headline, detail, True)
