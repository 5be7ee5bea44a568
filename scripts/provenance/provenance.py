import json
from typing import Any

from nexon.files import write_text
from nexon.workflow.provenance import provenance
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    inputs = {role: path for role, path in snakemake.input.items() if role != "fit"}
    params = snakemake.params
    write_text(
        provenance(inputs, json.loads(params.settings), params.commit, params.code), snakemake.output[0]
    )
