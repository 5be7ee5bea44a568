from typing import Any

from nexon.analysis.edges import beta_table, edge_table
from nexon.storage import read_fit
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    fit = read_fit(snakemake.input.fit)
    write_table(edge_table(fit), snakemake.output.edges)
    write_table(beta_table(fit), snakemake.output.beta)
