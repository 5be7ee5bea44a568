from typing import Any

from nexon.analysis.claims import claims_table
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    tables = {name: read_table(path) for name, path in snakemake.input.items()}
    write_table(
        claims_table(tables, snakemake.params.channel, snakemake.params.threshold), snakemake.output[0]
    )
