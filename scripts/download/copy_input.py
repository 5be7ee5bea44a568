import shutil
from typing import Any
from urllib.parse import unquote

from nexon.files import atomic, write_text
from nexon.sources.catalogue import origin_file
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    original = unquote(snakemake.params.original)
    write_text(original, origin_file(snakemake.output[0]))
    with atomic(snakemake.output[0]) as scratch:
        shutil.copyfile(original, scratch)
