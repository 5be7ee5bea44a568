"""From the replicates' statistics to the tables of the network, its features, pairs and gene sets."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from nexon.changes.arrays import Array, Indices
from nexon.changes.findings import ALL_PAIRS_UP_TO, FEWEST_PAIRS, WORTH_READING
from nexon.changes.gene_sets import FEWEST_MEMBERS, Background, GeneSet, score_sets
from nexon.changes.leads import lead_pairs
from nexon.changes.pairs import Each, Scan
from nexon.changes.replicates import Replicates
from nexon.changes.residuals import Residuals
from nexon.changes.scores import pair_correlations
from nexon.changes.significance import false_discovery_rates, p_values, studentise

#: The first is the primary test.
STATISTICS = {
    "network": "The greatest of the three below, each standardised over the replicates",
    "all_pairs": "The mean z² of all pairs, which sees many small changes",
    "top_pair": "The greatest |z| of a pair",
    "top_feature": "The greatest score of a feature",
}
SET_COLUMNS = ["term", "score", "p_value", "fdr", "lead", "shape", "where", "size", "genes"]
_MOST_LEAD_SETS = 10
#: Of a feature's three parts, this one alone sees it fade, while the other two overlap.
_COUPLING = 1.5
#: Replicates that tie differ by this much in single precision.
_ROUNDING = 1e-4


def feature_scores(replicates: Replicates, scan: Scan, residuals: Residuals) -> Array:
    """(B, P). The parts see a change in many of its correlations, a new partner, and a loss of coupling."""
    scores = studentise(scan.sums, replicates.allowance)
    # Its strongest pair would do for a partner, but also names the bystanders at the other end.
    scores += studentise(np.maximum(residuals.partner, scan.peaks * ~residuals.searched))
    scores += _COUPLING * studentise(residuals.coupling)
    return studentise(scores)


def network_table(replicates: Replicates, scan: Scan, scores: Array) -> pd.DataFrame:
    features = scores.shape[1]
    mean = scan.sums.sum(axis=1, dtype=float) / (features * (features - 1))
    values = [mean, np.sqrt(scan.peaks.max(axis=1), dtype=float), scores.max(axis=1)]
    # The cube root makes a sum of squares nearly symmetric, so that no part has the tail to itself.
    parts = [studentise(np.cbrt(mean), replicates.allowance / 3), *map(studentise, values[1:])]
    parts.insert(0, np.max(parts, axis=0))
    return pd.DataFrame(
        {
            "statistic": list(STATISTICS),
            "observed": [parts[0][0], *(own[0] for own in values)],
            "p_value": [float(p_values(part, _ROUNDING)) for part in parts],
            "permutations": replicates.count - 1,
            "description": list(STATISTICS.values()),
        }
    )


def feature_table(
    replicates: Replicates, scan: Scan, residuals: Residuals, scores: Array, names: Sequence[str]
) -> pd.DataFrame:
    """A feature's shape is the one that best fits its three strongest single tests."""
    shapes, pairs = replicates.shapes, scan.pairs
    strongest = np.zeros_like(residuals.coordinates[0])
    order = np.argsort(-np.tile(pairs.best, 2), kind="stable")
    features, places = np.unique(np.concatenate([pairs.first, pairs.second])[order], return_index=True)
    strongest[features] = pairs.coordinates[order[places] % len(pairs.best)]
    tests = np.stack([strongest, *residuals.coordinates])
    # They overlap, and count as two.
    chosen = (shapes.evidence(tests).sum(axis=0) - 2 * shapes.penalties).argmax(axis=-1)
    leading = tests[shapes.best(tests).argmax(axis=0), np.arange(len(names))]
    return pd.DataFrame({"feature": names} | _significance(scores) | shapes.describe(chosen, leading))


def pair_table(
    replicates: Replicates, scan: Scan, scores: Array, level: Indices, names: Sequence[str], fdr: float
) -> pd.DataFrame:
    """`scores` (N, P) are those whose correlations are shown."""
    shapes, pairs = replicates.shapes, scan.pairs
    rates = scan.false_discovery_rates(pairs.best)
    if len(names) > ALL_PAIRS_UP_TO:
        written = rates <= max(fdr, WORTH_READING)
        written[np.argsort(-pairs.best, kind="stable")[:FEWEST_PAIRS]] = True
        pairs, rates = pairs.take(written), rates[written]
    bar = np.quantile(scan.peaks[1:].max(axis=1), 1 - fdr)
    lead = np.zeros(len(rates), dtype=bool)
    lead[lead_pairs(replicates, pairs, np.flatnonzero(rates <= fdr), float(bar))] = True
    chosen, named = shapes.choose(pairs.coordinates), np.array(names, dtype=object)
    columns = {
        "feature1": named[pairs.first],
        "feature2": named[pairs.second],
        "z": shapes.signs(chosen, pairs.coordinates) * np.sqrt(np.abs(pairs.best), dtype=float),
        "p_value": pairs.reached / replicates.count,
        "fdr": rates,
        "lead": lead,
        **shapes.describe(chosen, pairs.coordinates),
    }
    for index, name in enumerate(shapes.levels):
        columns[f"correlation_{name}"] = pair_correlations(scores[level == index], pairs.first, pairs.second)
    return pd.DataFrame(columns)


def gene_set_table(
    replicates: Replicates, sets: Mapping[str, GeneSet], fdr: float, each: Each, seed: int
) -> pd.DataFrame:
    if not sets:
        return pd.DataFrame(columns=SET_COLUMNS)
    listed = list(sets.values())
    found, background = score_sets(replicates, listed, each), Background.draw(replicates, listed, each, seed)
    table = pd.DataFrame({"term": list(sets)} | _significance(background.discount(found, listed)))
    table = table.assign(
        **replicates.shapes.describe(found.shapes, found.coordinates),
        size=[len(np.unique(own.members)) for own in sets.values()],
        genes=[";".join(own.genes) for own in sets.values()],
    ).sort_values(["fdr", "score", "term"], ascending=[True, False, True], ignore_index=True)
    called = table[table["fdr"] <= fdr]
    bar = float(np.quantile(found.scores[1:].max(axis=1), 1 - fdr))

    def rescore(rest: list[GeneSet]) -> Array:
        return background.discount(score_sets(replicates, rest, each), rest)[0]

    leads = _lead_sets({term: sets[term] for term in called["term"]}, rescore, bar)
    return table.assign(lead=table["term"].isin(leads))[SET_COLUMNS]


def _lead_sets(
    called: dict[str, GeneSet], rescore: Callable[[list[GeneSet]], Array], bar: float
) -> list[str]:
    """The strongest set, and each that still reaches `bar` without the members of the leads before it."""
    leads: list[str] = []
    while called and len(leads) < _MOST_LEAD_SETS:
        leads.append(next(iter(called)))
        taken, rest = called.pop(leads[-1]).members, {}
        for term, own in called.items():
            left = ~np.isin(own.members, taken)
            if len(np.unique(own.members[left])) >= FEWEST_MEMBERS:
                rest[term] = GeneSet(own.features[left], own.members[left])
        scores = rescore(list(rest.values())).tolist() if rest else []
        ranked = sorted(zip(rest, scores, strict=True), key=lambda entry: -entry[1])
        called = {term: rest[term] for term, score in ranked if score > bar}
    return leads


def _significance(scores: Array) -> dict[str, Array]:
    rounded = np.round(scores, 3)
    return {"score": scores[0], "p_value": p_values(scores, _ROUNDING), "fdr": false_discovery_rates(rounded)}
