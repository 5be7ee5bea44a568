from typing import Any

from nexon.simulation.runtime import time_method
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    settings = {key: snakemake.params[key] for key in ("features", "samples", "seed", "limit", "sweeps")}
    table = time_method(snakemake.wildcards.method, levels=int(snakemake.wildcards.levels), **settings)
    write_table(table, snakemake.output[0])
