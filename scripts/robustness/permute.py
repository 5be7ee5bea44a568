from dataclasses import replace
from functools import partial
from typing import Any

from nexon.analysis.robustness.permutations import permutation
from nexon.analysis.robustness.replicates import run_batch
from nexon.archive import read_archive, write_archive
from nexon.workflow.replicates import read_shuffler, replicate_settings
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    params = snakemake.params
    settings = replicate_settings(params.settings, params.procedure)
    if snakemake.input.spikes:
        settings = replace(settings, spike=tuple(read_archive(snakemake.input.spikes)["spike"]))
    shuffler = read_shuffler(snakemake.input.cohort, snakemake.input.strata, params.normalise, settings)
    numbers = range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
    batch = run_batch(partial(permutation, shuffler, settings, params.seed), numbers, "permutation")
    write_archive(batch, snakemake.output[0])
