from typing import Any

from nexon.formats.gmt import read_gene_sets, write_gene_sets
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    write_gene_sets(read_gene_sets(snakemake.input), snakemake.output[0])
