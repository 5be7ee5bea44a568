from typing import Any

from nexon.analysis.validation import validation_table
from nexon.annotation.by_feature import feature_genes
from nexon.storage import read_fit
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    fits = [read_fit(snakemake.input.fit), read_fit(snakemake.input.ssl)]
    genes = feature_genes(read_table(snakemake.input.features))
    write_table(validation_table(fits, read_table(snakemake.input.pairs), genes), snakemake.output[0])
