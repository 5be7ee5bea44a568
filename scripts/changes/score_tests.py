from typing import Any

from nexon.annotation.by_feature import feature_genes
from nexon.changes.find import find_changes
from nexon.changes.gene_sets import sets_of_genes
from nexon.changes.measurements import Measurements
from nexon.cohort.cohort import read_cohort
from nexon.formats.gmt import load_gene_sets
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    paths, params, output = snakemake.input, snakemake.params, snakemake.output
    data = Measurements.of(read_cohort(paths.measured), *map(read_table, paths.design))
    genes = list(feature_genes(read_table(paths.features), data.features).values())
    sets = sets_of_genes(load_gene_sets(paths.gene_sets), genes, params.min_size, params.max_size)
    found = find_changes(data, params.permutations, params.seed, sets, params.fdr, snakemake.threads)
    write_table(found.tests, output.changes)
    write_table(found.features, output.changed_features)
    write_table(found.pairs, output.changed_pairs)
    write_table(found.gene_sets, output.changed_gene_sets)
