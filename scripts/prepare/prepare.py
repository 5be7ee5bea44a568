import json
from typing import Any

from nexon.cohort.cohort import write_cohort
from nexon.cohort.design import read_design
from nexon.cohort.observed import write_observed
from nexon.cohort.preparation import prepare
from nexon.sources.catalogue import check_sha256
from nexon.sources.xena import warn_if_plain
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    paths = dict(snakemake.input.items())
    for role, path in paths.items():
        check_sha256(path, snakemake.params.sha256.get(role))
    warn_if_plain(paths["expression"])
    prepared = prepare(read_design(json.loads(snakemake.params.design), paths))
    write_cohort(prepared.cohort, snakemake.output.cohort)
    write_cohort(prepared.measured, snakemake.output.measured)
    write_observed(prepared.observed, snakemake.output.observed)
    write_table(prepared.choices, snakemake.output.preparation)
    write_table(prepared.samples, snakemake.output.samples)
    write_table(prepared.features, snakemake.output.features)
    write_table(prepared.imputed, snakemake.output.imputed)
