from typing import Any

from nexon.analysis.enrichment import Gsea, enrichment_table, warn_if_nothing_changes
from nexon.annotation.by_feature import feature_genes
from nexon.formats.gmt import load_gene_sets
from nexon.storage import read_fit
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    fit = read_fit(snakemake.input.fit)
    warn_if_nothing_changes(fit)
    genes = feature_genes(read_table(snakemake.input.features), fit.features)
    sets, settings = load_gene_sets(snakemake.input.gene_sets), Gsea(**snakemake.params.gsea)
    write_table(enrichment_table(fit.beta, genes, sets, settings, snakemake.threads), snakemake.output.table)
