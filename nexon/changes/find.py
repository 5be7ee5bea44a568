"""Run all the score tests on one cohort. N counts its samples, P its features and A its levels."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexon.changes import tables
from nexon.changes.gaps import evenly_measured, level_floors, level_gaps
from nexon.changes.gene_sets import GeneSet
from nexon.changes.pairs import scan_pairs
from nexon.changes.power import detectable_change
from nexon.changes.replicates import Replicates
from nexon.changes.residuals import scan_residuals
from nexon.changes.scores import normal_scores, temper, without_strata
from nexon.changes.shapes import find_shapes
from nexon.changes.shuffles import Indices, plan_shuffling
from nexon.errors import InputError
from nexon.model.estimate import Array
from nexon.model.threads import workers

#: The most permutations times the greater of the features and the samples' contrasts. It bounds the memory.
MOST_STATISTICS = 25_000_000


@dataclass(frozen=True, eq=False)
class Measurements:
    values: Array  #: (N, P) on any scale, NaN where missing
    level: Indices  #: (N,) index into `levels`
    levels: list[str]
    covariate: Array  #: (A,)
    features: list[str]
    strata: Indices | None = None  #: (N,) codes
    subject: Indices | None = None  #: (N,) codes; negative where unknown

    def scores(self, floors: bool = False) -> Array:
        """(N, P) normal scores within level, without the strata's means and spreads."""
        values = level_floors(self.values, self.level) if floors else self.values
        if self.strata is not None:
            values = without_strata(values, self.level, self.strata)
        return normal_scores(values, self.level)


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    tests: pd.DataFrame  #: as changes.tsv; the first row is the primary test
    features: pd.DataFrame  #: as changed_features.tsv
    pairs: pd.DataFrame  #: as changed_pairs.tsv
    gene_sets: pd.DataFrame  #: as changed_gene_sets.tsv

    @property
    def p_value(self) -> float:
        """Of the primary test: whether the network changes at all."""
        return float(self.tests["p_value"].iloc[0])

    @property
    def fdr(self) -> float:
        """The false discovery rate at which findings are called, and leads were chosen."""
        return float(self.tests["fdr_level"].iloc[0])

    @property
    def detectable_change(self) -> float:
        """The change in one correlation that would have been found four times in five; NaN if none would."""
        return float(self.tests["detectable_change"].iloc[0])


def find_changes(
    data: Measurements,
    permutations: int = 999,
    seed: int = 0,
    gene_sets: Mapping[str, GeneSet] | None = None,
    fdr: float = 0.1,
    threads: int = 1,
) -> Findings:
    """The same seed gives the same tables with any number of `threads`."""
    _check_size(data, permutations)
    shuffling = plan_shuffling(data.level, data.strata, data.subject)
    shapes = find_shapes(shuffling.covariance, data.covariate, data.levels)
    with workers(threads) as each:
        scores = data.scores(floors=True)
        usable = evenly_measured(np.isnan(scores), data.level)
        scores = temper(_rescored(level_gaps(scores, data.level), scores, data.level), data.level)
        replicates = Replicates(shuffling, shapes, scores, permutations, seed)
        scan, residuals = scan_pairs(replicates, each), scan_residuals(replicates, usable, each)
        by_feature = tables.feature_scores(replicates, scan, residuals)
        tests = tables.network_table(replicates, scan, by_feature)
        tests.insert(4, "fdr_level", fdr)
        tests.insert(5, "detectable_change", detectable_change(replicates, scan, data.covariate, fdr))
        return Findings(
            tests,
            tables.feature_table(replicates, scan, residuals, by_feature, data.features),
            tables.pair_table(replicates, scan, data.scores(), data.level, data.features, fdr),
            tables.gene_set_table(replicates, gene_sets or {}, data.features, fdr, each),
        )


def _rescored(cut: Array, scores: Array, level: Indices) -> Array:
    return scores if cut is scores else normal_scores(cut, level)


def _check_size(data: Measurements, permutations: int) -> None:
    samples, features = data.values.shape
    most = MOST_STATISTICS // max(features, samples * (len(data.levels) - 1) // 8)
    if permutations > most:
        raise InputError(
            f"With {features:,} features and {samples:,} samples, the tests for change can hold {most:,} "
            f"permutations in memory, not {permutations:,}. Ask for fewer `permutations`."
        )
