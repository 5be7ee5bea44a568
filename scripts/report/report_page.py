import json
from pathlib import Path
from typing import Any

from jinja2 import Template

from nexon.files import write_text
from nexon.report.page.cohort import cohort_page
from nexon.report.results import Results
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    results = Results(dict(snakemake.input.items()), **snakemake.params.labelling)
    provenance = json.loads(Path(snakemake.input.provenance).read_text(encoding="utf-8"))
    # Captions are templates, as `snakemake --report` reads them.
    captions = {
        name: Template(text).render(snakemake=snakemake) for name, text in snakemake.params.captions.items()
    }
    pictures = {name: snakemake.input[f"{name}_png"] for name in captions}
    write_text(cohort_page(results, provenance, pictures, captions), snakemake.output[0])
