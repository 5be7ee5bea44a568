from typing import Any

import numpy as np

from nexon.analysis.comparison import graphr_table, start_seeds
from nexon.archive import write_archive
from nexon.peers.procedure import fit_rival
from nexon.tables import write_table
from nexon.workflow.fitting import read_groups
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    groups = read_groups(snakemake.input.cohort)
    seeds = start_seeds(snakemake.params.seed, len(groups.features))
    fits = [fit_rival(groups, "graphr", seed) for seed in seeds]
    write_table(graphr_table(fits[0]), snakemake.output.table)
    betas = np.array([fit.beta for fit in fits])
    write_archive({"beta": betas, "features": groups.features}, snakemake.output.betas)
