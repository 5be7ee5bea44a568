from pathlib import Path
from typing import Any

from nexon.files import write_text
from nexon.report.page.paper import paper_index, paper_page
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    params, folder = snakemake.params, Path(snakemake.output.page).parent
    index = paper_index(params.entries, snakemake.input, folder)
    write_table(index, snakemake.output.table)
    write_text(paper_page(index, folder, params.simulation, params.cohorts), snakemake.output.page)
