from typing import Any

from nexon.archive import read_archive
from nexon.report.figures.style import house_style, save
from nexon.simulation.exchange import read_findings
from nexon.simulation.figures import plot_beta, plot_calibration, plot_comparison, plot_scenarios
from nexon.tables import read_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake), house_style():
    summary = read_table(snakemake.input.summary)
    save(plot_scenarios(summary), snakemake.output.scenarios)
    save(plot_comparison(summary), snakemake.output.comparison)
    save(plot_calibration(read_table(snakemake.input.calibration)), snakemake.output.calibration)
    truth, betas = None, {}
    for path in snakemake.input.truth:
        truth = read_archive(path)["adjacency"]
        for method, edges in zip(snakemake.params.methods, snakemake.input.edges, strict=True):
            if (beta := read_findings(edges, *truth.shape[:2]).beta) is not None:
                # A method may list a pair at some levels only, and it is zero at the others.
                betas[method] = beta.max(axis=0).clip(min=0) + beta.min(axis=0).clip(max=0)
    save(plot_beta(truth, betas), snakemake.output.beta)
