from typing import Any

from nexon.simulation.exchange import findings_table, read_data
from nexon.simulation.methods import run_method, warm_up
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    warm_up(snakemake.params.method)
    for data, edges in zip(snakemake.input, snakemake.output, strict=True):
        groups = read_data(data)
        findings = run_method(snakemake.params.method, groups, int(snakemake.wildcards.seed))
        write_table(findings_table(findings, groups[0].shape[1]), edges)
