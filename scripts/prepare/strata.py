import json
from typing import Any

from nexon.cohort.cohort import read_cohort
from nexon.cohort.design import read_design
from nexon.cohort.strata import strata_table
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    design = read_design(json.loads(snakemake.params.design), dict(snakemake.input.items()))
    cohort = read_cohort(snakemake.input.cohort)
    write_table(strata_table(design, cohort, snakemake.params.strata), snakemake.output[0])
