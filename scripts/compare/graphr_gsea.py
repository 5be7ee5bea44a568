import warnings
from typing import Any

from nexon.analysis.comparison import stack_starts
from nexon.analysis.enrichment import Gsea, enrichment_table
from nexon.annotation.by_feature import feature_genes
from nexon.archive import read_archive
from nexon.errors import SkippedWarning
from nexon.formats.gmt import load_gene_sets
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    # The model's own GSEA says why there is nothing to test.
    warnings.simplefilter("ignore", SkippedWarning)
    fits = read_archive(snakemake.input.betas)
    genes = feature_genes(read_table(snakemake.input.features), fits["features"].tolist())
    sets, settings = load_gene_sets(snakemake.input.gene_sets), Gsea(**snakemake.params.gsea)
    tables = [enrichment_table(beta, genes, sets, settings, snakemake.threads) for beta in fits["beta"]]
    write_table(tables[0], snakemake.output.table)
    write_table(stack_starts(tables), snakemake.output.starts)
