from typing import Any

import pandas as pd

from nexon.model.procedure import separate_estimate
from nexon.storage import write_fit
from nexon.tables import read_table, write_table
from nexon.workflow.fitting import read_groups, read_tunings
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    groups, tunings = read_groups(snakemake.input.cohort), read_tunings(snakemake.input.tunings)
    write_fit(separate_estimate(groups, tunings, snakemake.params.threshold), snakemake.output.ssl)
    rows = [
        {"level": level, **trial._asdict()}
        for level, tuning in zip(groups.levels, tunings, strict=True)
        for trial in tuning.trials
    ]
    write_table(pd.DataFrame(rows).astype({"edges": "Int64"}), snakemake.output.table)
    write_table(pd.concat(map(read_table, snakemake.input.notes)), snakemake.output.level_notes)
