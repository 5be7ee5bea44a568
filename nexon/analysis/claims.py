"""The paper's claims about BRCA, each judged on this run's own tables and on its ensemble's.

The verdicts use the paper's cut-offs, not the config's, so that no setting of those can change one.
"""

import re
from collections.abc import Iterable

import pandas as pd

from nexon.analysis.enrichment import is_enriched
from nexon.analysis.hubs import is_hub
from nexon.analysis.rival_claims import rival_claims
from nexon.analysis.verdicts import (
    ENRICHED,
    FAILS,
    HOLDS,
    PARTLY,
    UNSHOWN,
    UNTESTED,
    Claim,
    Tables,
    by_share,
    over_fits,
)

#: The tables that follow from the fit. `ensemble_hubs` and so on hold the other fits', by `member`.
_OF_FIT = ("hubs", "string", "gsea")

_FEATURES = 131
_SAMPLES = [113, 429, 140]
_TOP_HUBS = ("GATA3", "ERALPHA", "FIBRONECTIN")
_LATE_HUB = "INPP4B"
_HUB, _TOP = 90, 95
_STRING = ("combined_score", 900)
_ENRICHED_SETS = 22
_SETS = (
    ("WP1772", "Apoptosis modulation and signaling", None),
    ("WP231", "TNF-α signaling", None),
    ("WP2516", "ATM signaling", "positive"),
)
_SIGNIFICANCE = 0.05


def claims_table(tables: Tables, channel: str = _STRING[0], threshold: float = _STRING[1]) -> pd.DataFrame:
    """Judge each claim. `tables` has samples, hubs, string and gsea, and any others, by name."""
    members = tables["ensemble_hubs"]["member"].unique() if "ensemble_hubs" in tables else []
    fits = [tables, *(_as_member(tables, member) for member in members)]
    judged = zip(*(_judge(own, channel, threshold) for own in fits), strict=True)
    return pd.DataFrame(map(over_fits, judged))


def _as_member(tables: Tables, member: int) -> Tables:
    ensemble = {name: tables[f"ensemble_{name}"] for name in _OF_FIT}
    return {**tables, **{name: table[table["member"] == member] for name, table in ensemble.items()}}


def _judge(tables: Tables, channel: str, threshold: float) -> list[Claim]:
    levels = list(tables["hubs"]["level"].unique())
    return [
        _features(tables),
        _samples(tables, levels),
        _string_share(tables, (channel, threshold)),
        *(_top_hub(tables, feature) for feature in _TOP_HUBS),
        _late_hub(tables, levels),
        _set_count(tables),
        *(_gene_set(tables, *about) for about in _SETS),
        _network_changes(tables),
        *rival_claims(tables),
    ]


def _listed(values: Iterable[object], form: str = "") -> str:
    return " / ".join("none" if pd.isna(value) else format(value, form) for value in values)


def _features(tables: Tables) -> Claim:
    count = tables["hubs"]["feature"].nunique()
    return Claim("Proteins analysed", str(_FEATURES), str(count), by_share([count == _FEATURES]))


def _samples(tables: Tables, levels: list[str]) -> Claim:
    used = tables["samples"].query("used")
    counts = [int((used["level"] == level).sum()) for level in levels]
    same = (
        [a == b for a, b in zip(counts, _SAMPLES, strict=True)] if len(levels) == len(_SAMPLES) else [False]
    )
    return Claim("Samples in stages I / II / III", _listed(_SAMPLES), _listed(counts), by_share(same))


def _string_share(tables: Tables, criterion: tuple[str, float]) -> Claim:
    claim = ("A higher STRING share than SSL", "higher in all three stages")
    table = tables["string"]
    if table.empty:
        return Claim(*claim, "STRING validation was skipped", UNTESTED)
    joint, ssl = (table[(table["method"] == "ssl") == flag].set_index("level") for flag in (False, True))

    def versus(column: str) -> str:
        return f"{_listed(joint[column], '.1%')} against SSL's {_listed(ssl[column], '.1%')}"

    higher = (joint["share"] > ssl["share"]).tolist()
    here = f"higher in {sum(higher)} of {len(higher)}: {versus('share')}"
    evidence = (
        f"At equal numbers of edges: {versus('matched_share')}. "
        f"Among all pairs: {joint['background'].iloc[0]:.1%}."
    )
    if criterion != _STRING:
        here += f", but at {criterion[0]} ≥ {criterion[1]:g} where the paper has {_STRING[0]} ≥ {_STRING[1]}"
    return Claim(*claim, here, by_share(higher) if criterion == _STRING else UNTESTED, evidence)


def _standing(tables: Tables, feature: str, percentile: float) -> tuple[list[str], list[bool], str] | None:
    """The levels at which a feature is above a percentile of degree, the same as flags, and its degrees."""
    hubs = tables["hubs"]
    degree = hubs.groupby("level", sort=False)["degree"]
    ranked = hubs.assign(
        above=degree.transform(is_hub, percentile).astype(bool), rank=degree.rank("min", ascending=False)
    )
    own = ranked[ranked["feature"] == feature]
    if own.empty:
        return None
    detail = f"degree {_listed(own['degree'])}, rank {_listed(own['rank'], '.0f')}"
    return own.loc[own["above"], "level"].tolist(), own["above"].tolist(), detail


def _stages(levels: list[str]) -> str:
    return f"stage{'s' * (len(levels) > 1)} {', '.join(levels)}" if levels else "no stage"


def _hub_evidence(tables: Tables, feature: str) -> str:
    if (stability := tables.get("hub_stability")) is None:
        return ""
    own = stability[stability["feature"] == feature].set_index("level")["frequency"]
    frequency = own.reindex(tables["hubs"]["level"].unique(), fill_value=0)
    return f"By stage, a hub in {_listed(frequency, '.0%')} of resamples."


def _top_hub(tables: Tables, feature: str) -> Claim:
    claim = (f"{feature} is in the top 5% of degree", "in all three stages")
    if not (standing := _standing(tables, feature, _TOP)):
        return Claim(*claim, "not among the features", UNTESTED)
    levels, above, detail = standing
    return Claim(*claim, f"in {_stages(levels)} ({detail})", by_share(above), _hub_evidence(tables, feature))


def _late_hub(tables: Tables, levels: list[str]) -> Claim:
    claim = (f"{_LATE_HUB} is a hub in stage III only", "a hub in stage III only")
    if "III" not in levels:
        return Claim(*claim, "no level is called III", UNTESTED)
    if not (standing := _standing(tables, _LATE_HUB, _HUB)):
        return Claim(*claim, "not among the features", UNTESTED)
    found, _, detail = standing
    verdict = HOLDS if found == ["III"] else PARTLY if "III" in found else FAILS
    return Claim(*claim, f"a hub in {_stages(found)} ({detail})", verdict, _hub_evidence(tables, _LATE_HUB))


def _set_count(tables: Tables) -> Claim:
    claim = ("Gene sets enriched in β", str(_ENRICHED_SETS))
    gsea = tables["gsea"]
    if gsea.empty:
        return Claim(*claim, "GSEA was skipped", UNTESTED)
    enriched = gsea[is_enriched(gsea, ENRICHED)]
    count = enriched["term"].nunique()
    positive = int((enriched["direction"] == "positive").sum())
    here = (
        f"{count} of {gsea['term'].nunique()} tested ({positive} in the positive ranking, "
        f"{len(enriched) - positive} in the negative; {(enriched['nes'] < 0).sum()} at a ranking's bottom)"
    )
    # The paper names no library, so a count of the same order is partial agreement.
    near = _ENRICHED_SETS / 2 <= count <= _ENRICHED_SETS * 2
    evidence = ""
    if (trends := tables.get("gene_set_trends")) is not None and not trends.empty:
        passing = trends[trends["fdr"] < ENRICHED.fdr]
        confirmed = enriched.merge(passing, on=["direction", "term"])["term"].nunique()
        evidence = (
            f"Sets with an FDR below {ENRICHED.fdr} against shuffled stages: {passing['term'].nunique()}, "
            f"of which {confirmed} enriched here."
        )
    verdict = HOLDS if count == _ENRICHED_SETS else PARTLY if near else FAILS
    return Claim(*claim, here, verdict, evidence, count)


def _rows_of(table: pd.DataFrame, identifier: str) -> pd.DataFrame:
    """The rows of a WikiPathways set. WP231 is not WP2316."""
    pattern = re.compile(rf"(?<![A-Za-z0-9]){identifier}(?!\d)")
    return table.loc[[bool(pattern.search(term)) for term in table["term"]]]


def _gene_set(tables: Tables, identifier: str, name: str, direction: str | None) -> Claim:
    claim = (f"{name} ({identifier}) is enriched", f"in the {direction} ranking" if direction else "enriched")
    rows = _rows_of(tables["gsea"], identifier)
    if rows.empty:
        return Claim(*claim, "not among the sets tested", UNTESTED)
    enriched = rows[is_enriched(rows, ENRICHED)]
    as_claimed = (enriched["nes"] > 0) & (enriched["direction"] == direction if direction else True)
    here = "; ".join(
        f"{row.direction}: NES {row.nes:.2f}, p {row.p_value:.2g}, FDR {row.fdr:.2g}"
        for row in rows.itertuples()
    )
    evidence = ""
    if (trends := tables.get("gene_set_trends")) is not None and len(own := _rows_of(trends, identifier)):
        parts = (f"{row.direction}: p {row.p_value:.2g}, FDR {row.fdr:.2g}" for row in own.itertuples())
        evidence = f"Against shuffled stages, {'; '.join(parts)}."
    return Claim(*claim, here, HOLDS if as_claimed.any() else PARTLY if len(enriched) else FAILS, evidence)


def _network_changes(tables: Tables) -> Claim:
    claim = ("The network changes with stage", "assumed, not tested")
    # Refits on shuffled stages judge it where they were asked for, and otherwise the score tests do.
    if (test := tables.get("trend_test", tables.get("changes"))) is None:
        return Claim(*claim, "set `changes.permutations` to test it", UNTESTED)
    primary = test.iloc[0]
    here = f"{primary['statistic']}: p {primary['p_value']:.2g} in {primary['permutations']} shuffles"
    others = "; ".join(f"{row.statistic}: p {row.p_value:.2g}" for row in test.iloc[1:].itertuples())
    evidence = f"Other statistics, {others}." if others else ""
    if 1 / (primary["permutations"] + 1) > _SIGNIFICANCE:
        return Claim(*claim, f"{here}, too few to reach {_SIGNIFICANCE}", UNTESTED, evidence)
    return Claim(*claim, here, HOLDS if primary["p_value"] <= _SIGNIFICANCE else UNSHOWN, evidence)
