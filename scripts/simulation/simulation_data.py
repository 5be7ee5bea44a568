from typing import Any

from nexon.archive import write_archive
from nexon.simulation.exchange import data_table
from nexon.simulation.generate import simulate
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    params, output = snakemake.params, snakemake.output
    for scenario, data, truth in zip(params.scenarios, output.data, output.truth, strict=True):
        drawn = simulate(
            scenario, params.features, [params.samples] * params.levels, int(snakemake.wildcards.seed)
        )
        write_table(data_table(drawn.groups), data)
        write_archive({"precision": drawn.precision, "adjacency": drawn.adjacency}, truth)
