"""The paper's claims about GraphR on BRCA, judged on each of GraphR's random starts."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from nexon.analysis.enrichment import is_enriched
from nexon.analysis.verdicts import ENRICHED, FAILS, HOLDS, PARTLY, UNTESTED, Claim, Tables, over_fits

_ENRICHED_SETS = 23
#: The paper names no set, so they are known by their names. VEGFR is not EGFR.
_FAMILIES = {"EGFR": r"(?<![a-z])EGFR(?![a-z])", "ErbB": r"(?<![a-z])ErbB"}

#: From a GSEA table to what it shows, the verdict, and a count.
Judge = Callable[[pd.DataFrame], tuple[str, str, int]]


def rival_claims(tables: Tables) -> list[Claim]:
    """`tables` has the model's gsea, and graphr_starts if GraphR was fitted."""
    starts = tables.get("graphr_starts")
    return [
        _over_starts("Enriched gene sets in GraphR's β", str(_ENRICHED_SETS), starts, _count),
        *(
            _over_starts(
                f"{name} sets are enriched in GraphR's β", "enriched", starts, partial(_family, name)
            )
            for name in _FAMILIES
        ),
        _absent_from_own(tables["gsea"]),
    ]


def _over_starts(claim: str, paper: str, starts: pd.DataFrame | None, judge: Judge) -> Claim:
    if starts is None:
        return Claim(claim, paper, "set `compare: [graphr]` to test it", UNTESTED)
    if starts.empty:
        return Claim(claim, paper, "GSEA was skipped", UNTESTED)
    shown, verdicts, counts = zip(*(judge(gsea) for _, gsea in starts.groupby("start")), strict=True)
    verdict = str(over_fits([Claim(claim, paper, "", each) for each in verdicts])["verdict"])
    several = len(counts) > 1 and verdict != UNTESTED
    evidence = (
        f"From {len(counts)} random starts: {' / '.join(map(str, counts))} such sets." if several else ""
    )
    return Claim(claim, paper, shown[0], verdict, evidence)


def _enriched(gsea: pd.DataFrame) -> pd.DataFrame:
    return gsea[is_enriched(gsea, ENRICHED)]


def _count(gsea: pd.DataFrame) -> tuple[str, str, int]:
    count = _enriched(gsea)["term"].nunique()
    # The paper names no library, so a count of the same order is partial agreement.
    near = _ENRICHED_SETS / 2 <= count <= _ENRICHED_SETS * 2
    verdict = HOLDS if count == _ENRICHED_SETS else PARTLY if near else FAILS
    return f"{count} of {gsea['term'].nunique()} tested", verdict, count


def _named(gsea: pd.DataFrame, pattern: str) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """The rows of the sets so named, those that are enriched, and both in words."""
    rows = gsea[gsea["term"].astype(str).str.contains(pattern, case=False)]
    enriched = _enriched(rows)
    names = [f"{row.term} ({row.direction}, NES {row.nes:.2f})" for row in enriched.itertuples()]
    detail = "; ".join(names) or f"the least p is {rows['p_value'].min():.2g}"
    words = f"{enriched['term'].nunique()} of {rows['term'].nunique()} enriched: {detail}"
    return rows, enriched, words if len(rows) else "no such set was tested"


def _family(name: str, gsea: pd.DataFrame) -> tuple[str, str, int]:
    rows, enriched, words = _named(gsea, _FAMILIES[name])
    # A set at the bottom of a ranking passes the paper's test, but has unusually little β.
    verdict = HOLDS if (enriched["nes"] > 0).any() else PARTLY if len(enriched) else FAILS
    return words, verdict if len(rows) else UNTESTED, enriched["term"].nunique()


def _absent_from_own(gsea: pd.DataFrame) -> Claim:
    rows, enriched, words = _named(gsea, "|".join(_FAMILIES.values()))
    count = enriched["term"].nunique()
    verdict = UNTESTED if rows.empty else FAILS if count else HOLDS
    return Claim(
        "EGFR and ErbB sets are not enriched in NExON's β", "not enriched", words, verdict, "", count
    )
