"""Run all the score tests on one cohort."""

from collections.abc import Mapping

import numpy as np

from nexon.changes import tables
from nexon.changes.arrays import Array, Indices
from nexon.changes.findings import Findings
from nexon.changes.gaps import evenly_measured, level_gaps
from nexon.changes.gene_sets import GeneSet
from nexon.changes.measurements import Measurements
from nexon.changes.pairs import scan_pairs
from nexon.changes.power import detectable_change
from nexon.changes.replicates import Replicates
from nexon.changes.residuals import scan_residuals
from nexon.changes.scores import normal_scores, temper
from nexon.changes.shapes import find_shapes
from nexon.changes.shuffles import plan_shuffling
from nexon.errors import InputError
from nexon.model.threads import workers

#: The most permutations times the greater of the features and the samples' contrasts. It bounds the memory.
MOST_STATISTICS = 25_000_000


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
        scan = scan_pairs(replicates, each)
        residuals = scan_residuals(replicates.of_equal_units(), usable, each)
        by_feature = tables.feature_scores(replicates, scan, residuals)
        tests = tables.network_table(replicates, scan, by_feature)
        tests.insert(4, "fdr_level", fdr)
        tests.insert(5, "detectable_change", detectable_change(replicates, scan, data.covariate, fdr))
        return Findings(
            tests,
            tables.feature_table(replicates, scan, residuals, by_feature, data.features),
            tables.pair_table(replicates, scan, data.scores(), data.level, data.features, fdr),
            tables.gene_set_table(replicates, gene_sets or {}, fdr, each, seed),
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
