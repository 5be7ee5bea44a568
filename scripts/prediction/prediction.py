from typing import Any

from nexon.analysis.prediction.scores import prediction_table
from nexon.cohort.cohort import read_cohort
from nexon.errors import InputError
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    if not snakemake.params.folds:
        raise InputError("prediction.tsv needs a cross-validation. Set `prediction: {folds: 5}`.")
    scores = [read_table(path) for path in snakemake.input.scores]
    write_table(prediction_table(scores, read_cohort(snakemake.input.cohort).levels), snakemake.output.table)
