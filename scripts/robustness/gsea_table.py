from typing import Any

from nexon.analysis.robustness.trends import with_permutations
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    trends = read_table(snakemake.input.trends) if snakemake.input.trends else None
    write_table(with_permutations(read_table(snakemake.input.gsea), trends), snakemake.output[0])
