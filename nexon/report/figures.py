"""Draw figures by name, and write them."""

from collections.abc import Callable, Mapping

from matplotlib.figure import Figure

from nexon.files import PathLike
from nexon.report.results import Results
from nexon.report.style import house_style, mark_simulated, save

Plot = Callable[[Results], Figure]


def write_figures(plots: Mapping[str, Plot], results: Results, paths: Mapping[str, PathLike]) -> None:
    """Write each plot to `paths["<name>_pdf"]` and `paths["<name>_png"]`."""
    with house_style():
        for name, plot in plots.items():
            figure = plot(results)
            if results.simulated:
                mark_simulated(figure)
            save(figure, [paths[f"{name}_pdf"], paths[f"{name}_png"]])
