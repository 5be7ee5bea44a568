"""Ranked gene set enrichment (GSEA) of the positive and the negative β scores."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import redirect_stderr
from dataclasses import dataclass
from io import StringIO
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.analysis.gene_scores import DIRECTIONS, first_genes, gene_scores, measured_sets
from nexon.annotation.by_feature import NO_GENES
from nexon.errors import NexonWarning, SkippedWarning
from nexon.model.estimate import Array, Estimate

COLUMNS = (
    "direction",
    "term",
    "nes",
    "p_value",
    "fdr",
    "enriched",
    "leading_genes",
    "size",
    "genes",
    "null_sets",
)


@dataclass(frozen=True)
class Gsea:
    """Which sets are tested, how, and when one is called enriched."""

    min_size: int = 5
    max_size: int = 500
    permutations: int = 1000
    p_value: float = 0.05
    fdr: float = 0.25
    seed: int = 0


def is_enriched(table: pd.DataFrame, settings: Gsea) -> pd.Series:
    return (table["p_value"] < settings.p_value) & (table["fdr"] < settings.fdr)


def warn_if_nothing_changes(fit: Estimate) -> None:
    """GSEA ranks β however small it is, and the sampler can tell when that is only noise."""
    if fit.posterior and (chance := (fit.posterior.gain + fit.posterior.loss).max()) < 0.5:
        warnings.warn(
            f"No pair is likely to gain or lose its edge (the highest probability is {chance:.2f}). The β "
            "subnetworks and the enriched gene sets therefore rank differences too small to report.",
            NexonWarning,
            stacklevel=2,
        )


def enrichment_table(
    beta: Array,
    genes: Mapping[str, Sequence[str]],
    gene_sets: Mapping[str, Iterable[str]],
    settings: Gsea,
    threads: int = 1,
) -> pd.DataFrame:
    """One row per direction and testable set, the most significant first. `genes` is in the order of β."""
    measured = first_genes(genes)
    if not measured.names:
        return _skip(NO_GENES)
    if not gene_sets:
        return _skip("`gsea.gene_sets` is empty.")
    sets = measured_sets(gene_sets, measured, settings.min_size, settings.max_size)
    if not sets:
        return _skip(
            f"none of the {len(gene_sets):,} gene sets has {settings.min_size} to {settings.max_size} of the "
            f"{len(measured.names)} measured genes, and fewer than all. Lower `gsea.min_size`, or choose "
            f"sets that name their genes as the cohort does ({measured.names[0]})."
        )
    # Sums of the same terms in another order differ in their last digits, and must still tie.
    rankings = dict(zip(DIRECTIONS, gene_scores(beta, measured).round(12), strict=True))
    if not any(np.ptp(scores) for scores in rankings.values()):
        return _skip("every gene has the same β scores, so there is no ranking to test.")
    tables = []
    for direction, scores in rankings.items():
        tied = np.unique(scores, return_counts=True)[1].max()
        if tied > len(scores) / 2:
            outcome = "has no GSEA" if tied == len(scores) else "is largely arbitrary, and so is its GSEA"
            warnings.warn(
                f"The {direction} ranking {outcome}: {tied} of {len(scores)} genes have the same score.",
                NexonWarning,
                stacklevel=2,
            )
        if tied < len(scores):
            tables.append(
                _prerank(scores, measured.names, sets, settings, threads).assign(direction=direction)
            )
    table = pd.concat(tables, ignore_index=True)
    return table.assign(enriched=is_enriched(table, settings))[list(COLUMNS)]


def _prerank(
    scores: Array, names: list[str], sets: dict[str, NDArray[np.intp]], settings: Gsea, threads: int
) -> pd.DataFrame:
    # gseapy leaves ties in the order given, and the alphabet puts gene families together.
    shuffled = np.random.default_rng(settings.seed).permutation(len(scores))
    order = shuffled[np.argsort(-scores[shuffled], kind="stable")]
    # gseapy reads meaning into names (letter case, "__" and ";"), so it gets numbers in their place.
    terms = {f"S{number}": term for number, term in enumerate(sets)}
    ranking = pd.Series(scores[order], index=[f"G{gene}" for gene in order])
    members = {key: [f"G{gene}" for gene in sets[term]] for key, term in terms.items()}
    result = _run_gseapy(ranking, members, settings, threads)
    # A set is compared with the random sets of its own sign alone. Where there is none, gseapy makes up
    # an NES of 1 or -1.
    compared = result["null_sets"] > 0
    term = result["Term"].map(terms)
    table = pd.DataFrame(
        {
            "term": term,
            "nes": result["NES"].astype(float).where(compared),
            # No random set may have scored as high, yet that shows only that p is below this.
            "p_value": result["NOM p-val"].astype(float).clip(lower=1 / result["null_sets"].clip(lower=1)),
            "fdr": result["FDR q-val"].astype(float).where(compared, 1.0),
            "leading_genes": [
                ";".join(names[int(key[1:])] for key in keys.split(";") if key)
                for keys in result["Lead_genes"]
            ],
            "size": [len(sets[name]) for name in term],
            "genes": [";".join(names[gene] for gene in sets[name]) for name in term],
            "null_sets": result["null_sets"],
        }
    )
    return table.sort_values(["fdr", "p_value", "nes", "term"], ascending=[True, True, False, True])


def _run_gseapy(ranking: pd.Series, sets: dict[str, list[str]], settings: Gsea, threads: int) -> pd.DataFrame:
    """Its table, and in `null_sets` how many random sets scored on the same side of zero as each set."""
    # Its import takes seconds, which a skipped step need not pay.
    from gseapy import Prerank

    class Counting(Prerank):
        def to_df(self, gsea_summary: list[Any], *arguments: Any, **options: Any) -> None:
            """The one place where gseapy shows the random sets' scores."""
            super().to_df(gsea_summary, *arguments, **options)
            alike = {
                each.term: np.count_nonzero((np.array(each.esnull) >= 0) == (each.es >= 0))
                for each in gsea_summary
            }
            self.res2d["null_sets"] = self.res2d["Term"].map(alike)

    # It would print its own warning of ties, and pandas' of the calls that it makes.
    with redirect_stderr(StringIO()), warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        analysis = Counting(
            ranking,
            sets,
            min_size=settings.min_size,
            max_size=settings.max_size,
            permutation_num=settings.permutations,
            ascending=None,
            threads=threads,
            seed=settings.seed,
            no_plot=True,
        )
        analysis.run()
    return analysis.res2d


def _skip(reason: str) -> pd.DataFrame:
    warnings.warn(f"GSEA was skipped: {reason}", SkippedWarning, stacklevel=3)
    return pd.DataFrame(columns=COLUMNS)
