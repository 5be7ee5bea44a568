from typing import Any

from nexon.model.procedure import tune_level
from nexon.model.settings import Settings
from nexon.workflow.fitting import read_groups, write_tuning
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    groups, settings = read_groups(snakemake.input.cohort), Settings.from_config(snakemake.params.settings)
    write_tuning(tune_level(groups, int(snakemake.wildcards.level) - 1, settings), snakemake.output.tuning)
