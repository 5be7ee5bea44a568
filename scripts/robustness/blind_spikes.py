from typing import Any

from nexon.analysis.robustness.permutations import blind_spikes
from nexon.archive import write_archive
from nexon.workflow.replicates import read_shuffler, replicate_settings
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    params, settings = snakemake.params, replicate_settings(snakemake.params.settings, "quick")
    shuffler = read_shuffler(snakemake.input.cohort, snakemake.input.strata, params.normalise, settings)
    write_archive({"spike": blind_spikes(shuffler, settings, params.seed)}, snakemake.output[0])
