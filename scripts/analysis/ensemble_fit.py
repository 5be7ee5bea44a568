from typing import Any

from nexon.analysis.ensemble import nudged, refit
from nexon.model.settings import Settings
from nexon.storage import write_fit
from nexon.workflow.fitting import read_groups, read_tunings
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    groups = nudged(read_groups(snakemake.input.cohort), int(snakemake.wildcards.member))
    picks = [tuning.spike for tuning in read_tunings(snakemake.input.tunings)]
    joint, separate = refit(groups, Settings.from_config(snakemake.params.settings), picks)
    write_fit(joint, snakemake.output.fit)
    write_fit(separate, snakemake.output.ssl)
