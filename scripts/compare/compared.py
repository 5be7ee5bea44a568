from typing import Any

from nexon.analysis.comparison import compared_sets
from nexon.report.figures.comparison import plot_comparison
from nexon.report.figures.write import write_figures
from nexon.report.results import Results
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    paths = dict(snakemake.input.items()) | {"compared_gsea": snakemake.output.table}
    results = Results(paths, **snakemake.params.labelling)
    write_table(compared_sets(results["gsea"], results["graphr_starts"]), snakemake.output.table)
    write_figures({"graphr": plot_comparison}, results, snakemake.output)
