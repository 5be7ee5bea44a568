from typing import Any

import pandas as pd

from nexon.storage import read_fit
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    posterior = read_fit(snakemake.input.fit).posterior
    assert posterior, "only the sampler's cohorts ask for this table"
    table = pd.DataFrame({"quantity": posterior.monitored, "rhat": posterior.rhat, "ess": posterior.ess})
    write_table(table, snakemake.output[0])
