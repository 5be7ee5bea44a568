from typing import Any

from nexon.cohort.demo import simulate_demo
from nexon.files import write_text
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    demo = simulate_demo()
    for name in ("expression", "samples", "genes", "interactions"):
        write_table(getattr(demo, name), snakemake.output[name])
    write_text(demo.gmt, snakemake.output.gene_sets)
