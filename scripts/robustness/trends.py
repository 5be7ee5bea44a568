from typing import Any

from nexon.analysis.gene_scores import first_genes, measured_sets
from nexon.analysis.robustness import trends
from nexon.analysis.robustness.batches import read_batches
from nexon.annotation.by_feature import feature_genes
from nexon.cohort.cohort import read_cohort
from nexon.formats.gmt import load_gene_sets
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    params, output = snakemake.params, snakemake.output
    replicates = read_batches(snakemake.input.batches, 1 + params.permutations)
    features = read_cohort(snakemake.input.cohort).features
    null = trends.null_table(replicates)
    write_table(trends.trend_test(null), output.test)
    write_table(null[1:], output.null)
    write_table(trends.pair_trends(replicates, features), output.pairs)
    write_table(trends.feature_trends(replicates, features), output.features)
    genes = first_genes(feature_genes(read_table(snakemake.input.features), features))
    sets = measured_sets(load_gene_sets(snakemake.input.gene_sets), genes, params.min_size, params.max_size)
    write_table(trends.gene_set_trends(replicates, genes, sets), output.gene_sets)
