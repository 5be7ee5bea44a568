from typing import Any

import pandas as pd

from nexon.cohort.cohort import read_cohort
from nexon.cohort.overview import overview
from nexon.files import write_text
from nexon.tables import read_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    files = snakemake.input
    tables = {name: read_table(files[name]) for name in ("samples", "features", "preparation", "cautions")}
    tables["notes"] = pd.concat(map(read_table, files.notes))
    text = overview(snakemake.wildcards.cohort, read_cohort(files.cohort), tables)
    write_text(text + "\n", snakemake.output[0])
