from functools import partial
from typing import Any

from nexon.analysis.robustness.replicates import run_batch
from nexon.analysis.robustness.resamples import resample, subsample_sizes
from nexon.archive import write_archive
from nexon.workflow.fitting import read_groups
from nexon.workflow.replicates import replicate_settings
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    params = snakemake.params
    settings = replicate_settings(params.settings, params.procedure)
    groups = read_groups(snakemake.input.cohort, gaps=settings.samples_gaps)
    sizes = subsample_sizes([len(values) for values in groups.values], params.fraction, params.equal_size)
    numbers = range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
    replicate = partial(resample, groups, params.normalise, sizes, settings, params.seed)
    write_archive(run_batch(replicate, numbers, "resample"), snakemake.output[0])
