from typing import Any

from nexon.errors import InputError
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    raise InputError(snakemake.params.fault)
