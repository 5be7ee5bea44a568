from typing import Any

from nexon.report.figures.changes import PLOTS
from nexon.report.figures.write import write_figures
from nexon.report.results import Results
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    results = Results(dict(snakemake.input.items()), **snakemake.params.labelling)
    write_figures(PLOTS, results, snakemake.output)
