from typing import Any

from nexon.analysis.edges import subnetwork_table
from nexon.storage import read_fit
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    write_table(subnetwork_table(read_fit(snakemake.input.fit), snakemake.params.size), snakemake.output[0])
