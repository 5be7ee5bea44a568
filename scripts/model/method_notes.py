from typing import Any

from nexon.cohort.cohort import read_cohort
from nexon.workflow.method import review_method
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    gaps = int(read_cohort(snakemake.input.cohort).missing.sum())
    params = snakemake.params
    review_method(params.settings, gaps, params.unchosen, params.ensemble_unused)
