from typing import Any

from nexon.annotation.interactions import index_links
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    index_links(snakemake.input.string_links, snakemake.input.get("string_info"), snakemake.output[0])
