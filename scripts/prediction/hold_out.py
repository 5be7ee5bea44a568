from typing import Any

from nexon.analysis.prediction.folds import by_level, deal_folds
from nexon.analysis.prediction.scores import score_fold
from nexon.changes.measurements import Measurements
from nexon.cohort.cohort import read_cohort
from nexon.model.settings import Settings
from nexon.tables import read_table, write_table
from nexon.workflow.fitting import read_groups
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    params, method, fold = snakemake.params, snakemake.wildcards.method, int(snakemake.wildcards.fold) - 1
    groups, settings = read_groups(snakemake.input.cohort, gaps=True), Settings.from_config(params.settings)
    design = Measurements.of(read_cohort(snakemake.input.cohort), *map(read_table, snakemake.input.design))
    folds = deal_folds(groups, params.folds, params.seed, by_level(design.subject, design.level))
    write_table(score_fold(groups, folds, fold, method, params.normalise, settings), snakemake.output[0])
