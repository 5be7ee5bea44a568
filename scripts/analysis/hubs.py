from typing import Any

from nexon.analysis.graphs import union_graph, write_graphml
from nexon.analysis.hubs import hub_table
from nexon.annotation.by_feature import feature_genes
from nexon.storage import read_fit
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    fit = read_fit(snakemake.input.fit)
    hubs = hub_table(fit, **snakemake.params.hubs)
    write_table(hubs, snakemake.output.hubs)
    genes = feature_genes(read_table(snakemake.input.features))
    write_graphml(union_graph(fit, hubs, genes), snakemake.output.graphml)
