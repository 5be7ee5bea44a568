from pathlib import Path
from typing import Any

from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    for path in snakemake.input:
        print(Path(path).read_text(encoding="utf-8"), flush=True)
