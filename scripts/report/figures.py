from typing import Any

from nexon.report.figures.write import SUMMARIES, write_figures
from nexon.report.results import Results
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    results = Results(dict(snakemake.input.items()), **snakemake.params.labelling)
    asked = {name: plot for name, plot in SUMMARIES.items() if snakemake.output.get(f"{name}_png")}
    write_figures(asked, results, snakemake.output)
