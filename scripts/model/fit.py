from typing import Any

from nexon.model.procedure import estimate, joint_estimate
from nexon.model.settings import Settings
from nexon.storage import write_fit
from nexon.workflow.fitting import read_groups, read_tunings
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    settings = Settings.from_config(snakemake.params.settings)
    groups = read_groups(snakemake.input.cohort, gaps=settings.samples_gaps)
    if tunings := read_tunings(snakemake.input.tunings):
        fit = joint_estimate(groups, tunings, settings, snakemake.threads)
    else:
        fit = estimate(groups, settings, snakemake.threads)
    write_fit(fit, snakemake.output.fit)
