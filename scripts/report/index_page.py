from typing import Any

from nexon.files import write_text
from nexon.report.page.index import index_page
from nexon.report.results import Results
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    paths: dict[str, dict[str, Any]] = {name: {} for name in snakemake.params.labelling}
    for key, path in snakemake.input.items():
        cohort, table = key.split("/")
        paths[cohort][table] = path
    cohorts = {name: Results(paths[name], **labels) for name, labels in snakemake.params.labelling.items()}
    write_text(index_page(cohorts), snakemake.output[0])
