"""Heat maps with one row per name and one column per level."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.report.figures.labels import text_width
from nexon.report.figures.style import INK, SMALL, WIDTH, sheet
from nexon.report.results import Results
from nexon.report.words import shorten


def level_ticks(axes: Axes, results: Results, inches: float, size: float = 7) -> None:
    """Name the levels along an x axis this wide: in full if they fit, else bare, and else slanted."""
    full, bare = (
        [shorten(name, 16) for name in names] for names in (results.titles.values(), results.titles)
    )

    def fits(names: list[str]) -> bool:
        return (max(text_width(name, size) for name in names) + 3) * len(names) < 72 * inches

    names = full if fits(full) else bare
    slant: dict[str, Any] = {} if fits(names) else {"rotation": 60, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(len(names)), names, size=size, **slant)
    if names != full:
        axes.set_xlabel(results.noun.capitalize(), size=size, labelpad=2)


def name_rows(axes: Axes, names: Sequence[str], size: float = SMALL) -> None:
    """Name rows 0, 1, ... at the left. Plain text draws several times as fast as ticks do."""
    axes.set_yticks([])
    place = axes.get_yaxis_text1_transform(3)[0]
    for row, name in enumerate(names):
        axes.text(0, row, name, transform=place, ha="right", va="center_baseline", size=size)


def draw_grid(
    axes: Axes, values: Array, rows: Sequence[str], size: float = SMALL, **colouring: Any
) -> QuadMesh:
    """Cells centred on whole numbers, with the first row on top."""
    high, wide = values.shape
    edges = np.arange(wide + 1) - 0.5, np.arange(high + 1) - 0.5
    mesh = axes.pcolormesh(*edges, values, edgecolors="white", linewidth=0.6, **colouring)
    axes.set_ylim(max(high - 0.5, *axes.get_ylim()), -0.5)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    name_rows(axes, rows, size)
    return mesh


def write_cells(axes: Axes, texts: Sequence[Sequence[str]], dark: NDArray[np.bool_]) -> None:
    for (row, column), is_dark in np.ndenumerate(dark):
        colour = "white" if is_dark else INK
        text = texts[row][column]
        axes.text(column, row, text, ha="center", va="center_baseline", size=SMALL, c=colour, in_layout=False)


def level_blocks(names: list[str], results: Results) -> tuple[Figure, list[tuple[Axes, list[str]]]]:
    """A figure for rows of names by levels. A long list goes into two blocks, side by side."""
    levels = len(results.titles)
    blocks = 2 if len(names) > 16 and levels <= 4 else 1
    rows = -(-len(names) // blocks)
    figure = sheet(1.4 + 0.135 * rows, WIDTH if blocks == 2 else max(5.2, 2.5 + 0.4 * levels))
    grid = figure.subplots(1, blocks, sharey=True, squeeze=False)[0]
    for axes in grid:
        level_ticks(axes, results, figure.get_figwidth() / blocks - 1.8)
    return figure, [(axes, names[index * rows : (index + 1) * rows]) for index, axes in enumerate(grid)]
