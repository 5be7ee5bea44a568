from typing import Any

from nexon.analysis.robustness import stability
from nexon.analysis.robustness.batches import read_batches
from nexon.storage import read_fit
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    fit, output = read_fit(snakemake.input.fit), snakemake.output
    replicates = read_batches(snakemake.input.batches, snakemake.params.resamples)
    write_table(stability.edge_stability(fit, replicates), output.edges)
    write_table(stability.hub_stability(fit, replicates, snakemake.params.percentile), output.hubs)
    write_table(stability.beta_stability(fit, replicates), output.beta)
    write_table(stability.resample_edges(fit, replicates), output.counts)
