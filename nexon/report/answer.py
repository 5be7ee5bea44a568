"""What the tests for change found, in plain sentences."""

import math
from collections.abc import Sequence

import pandas as pd

from nexon.changes.findings import Findings
from nexon.report.words import SIGNIFICANCE, count, p_equals, series, shorten


def called_features(found: Findings) -> pd.DataFrame:
    """The strongest first."""
    return found.features[found.features["fdr"] <= found.fdr].sort_values(
        "score", ascending=False, kind="stable"
    )


def by_strength(pairs: pd.DataFrame) -> pd.DataFrame:
    return pairs.sort_values("z", key=abs, ascending=False, kind="stable")


def leading_pairs(found: Findings) -> pd.DataFrame:
    return by_strength(found.pairs[found.pairs["lead"].astype(bool)])


def leading_sets(found: Findings) -> pd.DataFrame:
    return found.gene_sets[found.gene_sets["lead"].astype(bool)]


def shape_words(shape: str, where: str) -> str:
    return {"line": "gradual", "step": f"a step from {where}", "any": f"{where} stands apart"}[shape]


def pair_words(z: float, shape: str, where: str) -> str:
    verb = "rises" if z > 0 else "falls"
    return {"line": f"{verb} gradually", "step": f"{verb} from {where}"}.get(shape) or shape_words(
        shape, where
    )


def answer(found: Findings, covariate: str, titles: Sequence[str]) -> tuple[str, str]:
    """Whether the network changes; then what leads, or else how large a change would have been seen."""
    permutations, p = int(found.tests["permutations"].iloc[0]), p_equals(found.p_value)
    if 1 / (permutations + 1) > SIGNIFICANCE:
        return (
            f"{count(permutations, 'shuffle')} cannot tell whether the network changes with {covariate}.",
            f"With so few, p cannot reach {SIGNIFICANCE}; ask for 999 `permutations`.",
        )
    if found.p_value > SIGNIFICANCE:
        return f"There is no evidence that the network changes with {covariate} ({p}).", reach(found, titles)
    return f"The network changes with {covariate} ({p}).", _leads(found)


def reach(found: Findings, titles: Sequence[str]) -> str:
    if math.isnan(found.detectable_change):
        return "This design could not reliably have found a change of any size in one correlation."
    size = found.detectable_change
    example = f" (say from −{size / 2:.2f} to {size / 2:.2f})" if size > 0.9 else ""
    return (
        f"A change of {size:.2f} in one correlation{example}, from {titles[0]} to {titles[-1]}, would have "
        "been found four times in five; a smaller one may have been missed."
    )


def _leads(found: Findings) -> str:
    features, sets = called_features(found)["feature"][:3], leading_sets(found)["term"][:2]
    pairs = [f"{pair.feature1}–{pair.feature2}" for pair in leading_pairs(found).head(2).itertuples()]
    parts = [series(features)] if len(features) else []
    for noun, names in (("pair", pairs), ("gene set", [f"“{shorten(term, 70)}”" for term in sets])):
        if names:
            parts.append(f"the {noun}{'s' * (len(names) > 1)} {series(names)}")
    if not parts:
        return "The change is spread thin: no single feature, pair or gene set leads it."
    *first, last = [f"by {part}" for part in parts]
    return f"The change is led {'; '.join([*first, f'and {last}']) if first else last}."


def tally(found: Findings) -> str:
    """How many of each kind pass, and what that is worth."""
    features, pairs, sets = (
        (own["fdr"] <= found.fdr).sum() for own in (found.features, found.pairs, found.gene_sets)
    )
    total = len(found.features)
    parts = [
        f"{features:,} of {count(total, 'feature')}",
        f"{pairs:,} of {count(total * (total - 1) // 2, 'pair')}",
    ]
    parts += [f"{sets:,} of {count(len(found.gene_sets), 'gene set')}"] if len(found.gene_sets) else []
    text = f"At a false discovery rate (FDR) of {found.fdr:.0%}, {series(parts)} change."
    if found.p_value > SIGNIFICANCE and features + pairs + sets:
        text += " With no evidence from the network as a whole, these are only hints to check elsewhere."
    return text
