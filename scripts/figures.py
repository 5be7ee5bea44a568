from typing import Any

from nexon.report.evidence import plot_gsea, plot_hubs, plot_string
from nexon.report.figures import write_figures
from nexon.report.fitting import plot_convergence, plot_tuning
from nexon.report.results import Results
from nexon.report.robustness import plot_edge_stability, plot_hub_stability, plot_trend_test
from nexon.workflow.step import step

snakemake: Any

PLOTS = {
    "hubs": plot_hubs,
    "string": plot_string,
    "gsea": plot_gsea,
    "tuning": plot_tuning,
    "convergence": plot_convergence,
    "trend_test": plot_trend_test,
    "edge_stability": plot_edge_stability,
    "hub_stability": plot_hub_stability,
}

with step(snakemake):
    results = Results(dict(snakemake.input.items()), **snakemake.params.labelling)
    asked = {name: plot for name, plot in PLOTS.items() if snakemake.output.get(f"{name}_png")}
    write_figures(asked, results, snakemake.output)
