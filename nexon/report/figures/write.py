"""Draw figures by name, and write them."""

from collections.abc import Callable, Mapping

from matplotlib.figure import Figure

from nexon.files import PathLike
from nexon.report.figures.evidence import plot_gsea, plot_hubs, plot_string
from nexon.report.figures.fitting import plot_convergence, plot_tuning
from nexon.report.figures.robustness import plot_edge_stability, plot_hub_stability, plot_trend_test
from nexon.report.figures.style import house_style, mark_simulated, save
from nexon.report.results import Results

Plot = Callable[[Results], Figure]

#: The figures that need no layout.
SUMMARIES: dict[str, Plot] = {
    "hubs": plot_hubs,
    "string": plot_string,
    "gsea": plot_gsea,
    "tuning": plot_tuning,
    "convergence": plot_convergence,
    "trend_test": plot_trend_test,
    "edge_stability": plot_edge_stability,
    "hub_stability": plot_hub_stability,
}


def write_figures(plots: Mapping[str, Plot], results: Results, paths: Mapping[str, PathLike]) -> None:
    """Write each plot to `paths["<name>_pdf"]` and `paths["<name>_png"]`."""
    with house_style():
        for name, plot in plots.items():
            figure = plot(results)
            if results.simulated:
                mark_simulated(figure)
            save(figure, [paths[f"{name}_pdf"], paths[f"{name}_png"]])
