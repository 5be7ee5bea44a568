from typing import Any

from nexon.cohort.observed import read_observed
from nexon.report.figures.quality import PLOTS, Quality
from nexon.report.figures.style import house_style, mark_simulated, save
from nexon.report.words import level_noun
from nexon.tables import read_table
from nexon.workflow.step import step

snakemake: Any

with step(snakemake), house_style():
    files, params = snakemake.input, snakemake.params
    cautions = read_table(files.cautions, text=["samples"])
    quality = Quality(
        read_observed(files.observed), cautions, params.strata, level_noun(str(params.covariate))
    )
    for name, plot in PLOTS.items():
        figure = plot(quality)
        if params.simulated:
            mark_simulated(figure)
        save(figure, [snakemake.output[f"{name}_pdf"], snakemake.output[f"{name}_png"]])
