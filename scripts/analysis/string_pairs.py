from typing import Any

from nexon.analysis.support import supported_pairs
from nexon.annotation.by_feature import feature_genes
from nexon.cohort.cohort import read_cohort
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    genes = feature_genes(read_table(snakemake.input.features), read_cohort(snakemake.input.cohort).features)
    index, params = snakemake.input.get("links") or None, snakemake.params
    write_table(supported_pairs(genes, index, params.channel, params.threshold), snakemake.output.pairs)
