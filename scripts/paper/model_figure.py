from typing import Any

from nexon.report.figures.schematic import plot_model
from nexon.report.figures.style import house_style, save
from nexon.workflow.step import step

snakemake: Any

with step(snakemake), house_style():
    save(plot_model(), snakemake.output)
