import json
from typing import Any

from nexon.cohort.cohort import read_cohort
from nexon.cohort.design import read_design
from nexon.cohort.strata import design_table
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    design = read_design(json.loads(snakemake.params.design), dict(snakemake.input.items()))
    table = design_table(design, read_cohort(snakemake.input.cohort), snakemake.params.columns)
    write_table(table, snakemake.output.table)
