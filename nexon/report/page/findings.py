"""A run's findings in plain sentences, each with the caution that it needs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nexon.changes.findings import Findings
from nexon.report.answer import leading_pairs, pair_words, tally
from nexon.report.page.support import supports
from nexon.report.results import Results
from nexon.report.words import POOLED, SIGNIFICANCE, STABLE, count, method_name, p_equals, percent, series

#: Levels whose sizes differ by more than this factor have edge counts that cannot be compared.
_UNEVEN = 1.25
_OTHER_CAUSES = " Anything else that differs between the {}s, such as subtype or batch, could be the cause"


class Finding(NamedTuple):
    section: str  #: the id of the part of the page that has the details
    topic: str
    headline: str
    detail: str = ""


def findings(results: Results, settings: Mapping[str, Any]) -> list[Finding]:
    found = [Finding("changes", "Change", *_changes(results, results.changes))] if results.changes else []
    found.append(Finding("samples", "Samples", *_samples(results)))
    if "fit" not in results:
        return found
    said = {name: f" {own.headline}" for name, own in supports(results).items()}
    edges, enrichment = _edges(results), _enrichment(results, settings["gsea"]["fdr"])
    found.append(Finding("networks", "Edges", edges[0], edges[1] + said.get("edges", "")))
    if results.has_rows("trend_test") or not results.changes:
        found.append(Finding("chance", "Refits" if results.changes else "Change", *trend_verdict(results)))
    return [
        *found,
        Finding("stability", "Stability", *_stability(results, settings)),
        *([Finding("prediction", "Prediction", *_prediction(results))] if "prediction" in results else []),
        Finding("hubs", "Hubs", *_hubs(results)),
        Finding("string", "Known links", *_string(results)),
        Finding("enrichment", "Gene sets", enrichment[0], enrichment[1] + said.get("gsea", "")),
    ]


def _changes(results: Results, found: Findings) -> tuple[str, str]:
    leads = [
        f"{pair.feature1}–{pair.feature2} ({pair_words(pair.z, pair.shape, pair.where)})"
        for pair in leading_pairs(found).itertuples()
    ]
    detail = (
        f"The lead {'pairs are' if len(leads) > 1 else 'pair is'} {series(leads, most=3)}." if leads else ""
    )
    if found.p_value <= SIGNIFICANCE:
        detail += _OTHER_CAUSES.format(results.noun) + "; `changes.strata` rules one out."
    return tally(found), detail.strip()


def left_out(table: pd.DataFrame) -> dict[str, int]:
    """How many samples or features each reason excluded, the commonest first."""
    return table.loc[~(table["used"] | table.get("tested", False)), "reason"].value_counts().to_dict()


def _each(results: Results, values: list[str]) -> str:
    return series(f"{value} in {title}" for value, title in zip(values, results.titles.values(), strict=True))


def _samples(results: Results) -> tuple[str, str]:
    sizes = results.sizes
    features = len((results.measured if "measured" in results else results.estimate).features)
    detail = (
        f"Of the samples, {_each(results, [f'{size:,}' for size in sizes]).replace(' in ', ' are in ', 1)}."
    )
    for noun in ("sample", "feature"):
        if reasons := left_out(results[f"{noun}s"]):
            total = sum(reasons.values())
            listed = [f"{number:,} ({reason})" for reason, number in reasons.items()]
            if len(listed) > 3:
                listed[2:] = [f"{sum(list(reasons.values())[2:]):,} for other reasons"]
            why = f": {series(listed)}" if len(listed) > 1 else f" ({next(iter(reasons))})"
            detail += f" {count(total, noun)} {'was' if total == 1 else 'were'} left out{why}."
        else:
            detail += f" No {noun} was left out."
    if "fit" in results and (fitted := len(results.estimate.features)) < features:
        detail += f" The tests for change saw every feature, and the fit took the {fitted:,} most variable."
    return f"{count(sum(sizes), 'sample')} and {count(features, 'feature')} were analysed.", detail


def _edges(results: Results) -> tuple[str, str]:
    estimate, edges, noun = results.estimate, results.edge_counts, results.noun
    if not any(edges):
        return f"No edge was found in any {noun}.", "There may be too few samples to show one."
    always, ever = estimate.adjacency.all(axis=0).sum() // 2, estimate.adjacency.any(axis=0).sum() // 2
    verb = "is" if always == 1 else "are"
    detail = f"Of {count(ever, 'linked pair')}, {always:,} {verb} linked in every {noun}."
    if estimate.sizes.max() > _UNEVEN * estimate.sizes.min():
        largest = int(estimate.sizes.argmax())
        title = list(results.titles.values())[largest]
        detail += f" More samples reveal more edges, and {title} has the most samples"
        detail += (
            ", so its lead is no evidence of a denser network."
            if edges[largest] == max(edges)
            else ", so these counts cannot be compared as they stand."
        )
    return f"The networks have {_each(results, [count(number, 'edge') for number in edges])}.", detail


def trend_verdict(results: Results) -> tuple[str, str]:
    """Whether the network changes more than chance would give."""
    noun = results.noun
    if not results.has_rows("trend_test"):
        return (
            f"Whether the network changes with {noun} was not tested.",
            f"Shuffled {noun}s also give edges that come and go, so the differences on this page may be "
            "chance. To test it, set `changes: {permutations: 999}` in the config and run again.",
        )
    primary, *others = results["trend_test"].itertuples()
    shuffles = f"{count(primary.permutations, 'shuffle')} of the {noun}s"
    if 1 / (primary.permutations + 1) > SIGNIFICANCE:
        return (
            f"Too few shuffles to tell whether the network changes with {noun}.",
            f"With {shuffles}, p cannot reach {SIGNIFICANCE}. Set `robustness: {{permutations: 199}}`.",
        )
    detail = f"The primary test gives {p_equals(primary.p_value)} against {shuffles}"
    detail += (
        ", the least that they can give." if round(primary.p_value * (primary.permutations + 1)) == 1 else "."
    )
    if primary.p_value <= SIGNIFICANCE:
        headline = f"The network changes with {noun} more than chance would give."
        detail += "" if results.changes else _OTHER_CAUSES.format(noun) + "."
    else:
        headline = f"There is no evidence that the network changes with {noun}."
        detail += " The differences on this page may be chance, though a small change could have been missed."
        if passing := [test for test in others if test.p_value <= SIGNIFICANCE]:
            named = series(
                f"{test.statistic.replace('_', ' ')} ({p_equals(test.p_value)})" for test in passing
            )
            headline = f"The primary test does not show that the network changes with {noun}."
            detail += f" Secondary statistics, not corrected for their number, hint at a difference: {named}."
    if results.changes:
        # The page has given its answer, and this weaker test must not read as another.
        shown = "shows" if primary.p_value <= SIGNIFICANCE else "does not show"
        headline = f"Refitting on shuffled {noun}s {shown} a trend in the fitted networks."
    if "pair_trends" in results:
        pairs, features = (
            (results[name]["fdr"] <= SIGNIFICANCE).sum() for name in ("pair_trends", "feature_trends")
        )
        detail += (
            f" One by one, {count(pairs, 'pair')} and {count(features, 'feature')} show a trend at a false "
            f"discovery rate (FDR) of {SIGNIFICANCE:.0%}."
        )
    return headline, detail


def _stability(results: Results, settings: Mapping[str, Any]) -> tuple[str, str]:
    if "edge_stability" not in results:
        return (
            "Which findings would return in another sample was not measured.",
            "To measure it, set `robustness: {resamples: 100}`.",
        )
    edges, hubs = (
        table.loc[table["in_fit"].astype(bool), "frequency"]
        for table in (results["edge_stability"], results["hub_stability"])
    )
    resamples = count(results["resample_edges"]["resample"].nunique(), "resample")

    def stable(frequency: pd.Series, noun: str) -> str:
        return f"{(frequency >= STABLE).sum():,} of {count(len(frequency), noun)}"

    caution = ""
    if settings["robustness"]["equal_size"]:
        caution += f" Every {results.noun} was drawn down to one size, which costs the larger ones edges."
    model = settings["model"]
    if (settings["robustness"]["procedure"], model["method"], model["start"]) == (
        "quick",
        "vbecm",
        "authors",
    ):
        caution += " The resamples used another start than the fit did, which lowers these counts."
    return (
        f"{stable(edges, 'edge')} returned in at least {STABLE:.0%} of {resamples}.",
        f"So did {stable(hubs, 'hub')}, counting each {results.noun} apart. Rely on these first.{caution}",
    )


def _prediction(results: Results) -> tuple[str, str]:
    table = results["prediction"].query("level == ''").set_index("method")
    behind, own = table["unexplained_gap"] > 2 * table["unexplained_gap_se"], results.estimate.method
    best = table["unexplained"].idxmin()
    if own not in table.index:
        return f"Of the methods tried, {best} predicts held-out samples best.", ""
    headline = (
        f"The fit leaves {percent(table.at[own, 'unexplained'])} of held-out samples' variance unexplained."
    )
    if behind[own]:
        detail = f"{method_name(best)}, does better, with {percent(table.at[best, 'unexplained'])}."
    else:
        detail = "No method that was tried does clearly better."
    if not behind[table.index.isin(POOLED)].all():
        detail += f" One network for all {results.noun}s predicts as well as any."
    return headline, detail


def _hubs(results: Results) -> tuple[str, str]:
    hub, degree = (results.by_level("hubs", column) for column in ("hub", "degree"))
    times, noun = hub.sum(axis=1), results.noun
    if not times.any():
        return "No feature stands out as a hub.", ""
    common = degree[hub.all(axis=1)].sum(axis=1).sort_values(ascending=False, kind="stable").index
    total, single = (times > 0).sum(), f"{(times == 1).sum() or 'none'} of them"
    names = series(common, most=6) or "No feature"
    return (
        f"{names} {'are hubs' if len(common) > 1 else 'is a hub'} in every {noun}.",
        f"There {'is' if total == 1 else 'are'} {count(total, 'hub')} in all, {single} in one {noun} only.",
    )


def _string(results: Results) -> tuple[str, str]:
    if not results.has_rows("string"):
        return "The edges were not compared with STRING.", results.why_skipped("string")
    table = results["string"]
    joint, alone = (table[(table["method"] == "ssl") == flag] for flag in (False, True))
    if not joint["edges"].any():
        return "There is no edge to compare with STRING.", ""
    share, share_alone = (
        rows["validated"].sum() / (rows["edges"].sum() or np.nan) for rows in (joint, alone)
    )
    levels = count(len(joint), results.noun)
    above = (joint["p_value"] <= SIGNIFICANCE).sum()
    detail = f"The share is above chance (p ≤ {SIGNIFICANCE}) in {above} of {levels}."
    if not np.isnan(share_alone):
        detail += f" Fitting each {results.noun} alone gives {percent(share_alone)}."
    background = percent(table["background"].iloc[0])
    return f"STRING lists {percent(share)} of the edges, against {background} of all pairs.", detail


def _enrichment(results: Results, fdr: float) -> tuple[str, str]:
    if not results.has_rows("gsea"):
        return "Gene sets were not tested.", results.why_skipped("gsea")
    table = results["gsea"]
    enriched = table[table["enriched"]].sort_values(["fdr", "p_value"], kind="stable")
    terms, tested = enriched["term"].unique(), count(table["term"].nunique(), "gene set")
    # A set at the bottom of a ranking passes the test too, and means something else.
    rankings = enriched[enriched["nes"] > 0].groupby("term", sort=False)["direction"]
    high = [f"{term} ({series(directions)} β)" for term, directions in rankings]
    headline = f"Of {tested}, {len(high) or 'none'} {'rank' if len(high) > 1 else 'ranks'} high in β"
    headline += f": {series(high, most=2)}." if len(high) else "."
    detail = (
        f"A pair's β is positive if its edge appears along the {results.noun}s, and negative if it fades."
    )
    if low := len(terms) - len(high):
        verb = "passes" if low == 1 else "pass"
        detail += f" {count(low, 'set')} {verb} the enrichment test only by ranking low."
    if len(terms):
        detail += " The test assumes that genes are independent, which linked proteins are not."
    if results.changes:
        return headline, detail
    if results.has_rows("gene_set_trends"):
        passing = results["gene_set_trends"].query("fdr < @fdr")
        passing = passing.sort_values(["fdr", "p_value", "score"], ascending=[True, True, False])
        names = passing["term"].unique()
        detail += f" Against shuffled {results.noun}s, {len(names) or 'no'} "
        detail += f"{'sets have' if len(names) > 1 else 'set has'} an FDR below {fdr:g}"
        detail += f": {series(names, most=2)}." if len(names) else "."
    elif len(terms):
        detail += " Random rankings often pass it; the permutation test is the check."
    return headline, detail


def tied_beyond(results: Results, direction: str) -> int:
    """The pairs outside a subnetwork whose β is within 5% of that of its weakest pair."""
    listed = results["subnetworks"].query("direction == @direction")["beta"]
    if listed.empty:
        return 0
    weakest = listed.iloc[-1]
    return int((results["beta"]["beta"] / weakest >= 0.95).sum()) - len(listed)
