from typing import Any

import pandas as pd

from nexon.simulation.claims import comparison_claims
from nexon.simulation.summary import accuracy, comparison, pool_calibration, summarise, table1
from nexon.tables import read_table, write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    scores = pd.concat(map(read_table, snakemake.input.scores))
    summary = summarise(scores)
    write_table(scores, snakemake.output.scores)
    write_table(summary, snakemake.output.summary)
    write_table(accuracy(summary), snakemake.output.accuracy)
    write_table(comparison_claims(scores), snakemake.output.claims)
    write_table(table1(summary), snakemake.output.table1)
    write_table(comparison(summary), snakemake.output.comparison)
    write_table(
        pool_calibration(pd.concat(map(read_table, snakemake.input.bins))), snakemake.output.calibration
    )
