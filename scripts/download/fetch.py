from typing import Any

from nexon.sources.catalogue import addresses, advice
from nexon.sources.download import fetch
from nexon.sources.xena import check_offered
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    name, config = snakemake.wildcards.resource, snakemake.config
    if not config.get("mirror"):
        check_offered(name)
    fetch(addresses(name, config), snakemake.output[0], snakemake.params.sha256, advice(name, config))
