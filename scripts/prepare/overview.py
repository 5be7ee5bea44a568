from typing import Any

from nexon.cohort.cohort import read_cohort
from nexon.cohort.overview import overview
from nexon.files import write_text
from nexon.tables import read_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    files = snakemake.input
    notes = [note for path in files.notes for note in read_table(path)["message"]]
    cohort, samples, features = (
        read_cohort(files.cohort),
        read_table(files.samples),
        read_table(files.features),
    )
    write_text(
        overview(snakemake.wildcards.cohort, cohort, samples, features, notes) + "\n", snakemake.output[0]
    )
