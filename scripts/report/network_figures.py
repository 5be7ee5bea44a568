from functools import partial
from typing import Any

import pandas as pd

from nexon.report.figures.beta import plot_beta, plot_subnetwork
from nexon.report.figures.layout import shared_layout
from nexon.report.figures.networks import plot_networks
from nexon.report.figures.write import Plot, write_figures
from nexon.report.results import Results
from nexon.storage import read_fit
from nexon.tables import write_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake):
    results = Results(dict(snakemake.input.items()), **snakemake.params.labelling)
    positions = shared_layout(results.estimate)
    names = read_fit(snakemake.input.fit).features if results.labels else results.estimate.features
    layout = pd.DataFrame({"feature": names, "x": positions[:, 0], "y": positions[:, 1]})
    write_table(layout, snakemake.output.layout)
    plots: dict[str, Plot] = {
        "networks": lambda results: plot_networks(results.estimate, positions, results.noun),
        "beta": plot_beta,
        "subnetwork_positive": partial(plot_subnetwork, direction="positive"),
        "subnetwork_negative": partial(plot_subnetwork, direction="negative"),
    }
    write_figures(plots, results, snakemake.output)
