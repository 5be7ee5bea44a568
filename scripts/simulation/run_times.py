from typing import Any

import pandas as pd

from nexon.report.figures.style import house_style, save
from nexon.simulation.claims import runtime_claims
from nexon.simulation.figures import plot_runtime
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake), house_style():
    times = pd.concat(map(read_table, snakemake.input), ignore_index=True)
    write_table(times, snakemake.output.table)
    write_table(runtime_claims(times), snakemake.output.claims)
    save(plot_runtime(times), snakemake.output.figure)
