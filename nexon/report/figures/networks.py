"""The figure of every level's network on one layout."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from nexon.model.estimate import Array, Estimate
from nexon.report.figures.labels import place_labels
from nexon.report.figures.layout import shared_layout
from nexon.report.figures.style import (
    BLUE,
    GREY,
    INK,
    SMALL,
    VERMILLION,
    WIDTH,
    grid_shape,
    house_style,
    sheet,
)
from nexon.report.words import count, level_titles, shorten

_LABELLED = 8
# Points: room above each panel for its title, and below them all for the legend.
_HEADER, _FOOTER = 26, 22


def plot_networks(estimate: Estimate, positions: Array | None = None, noun: str = "level") -> Figure:
    """One panel per level. A feature keeps its place, and each level's best-connected ones are named."""
    positions = shared_layout(estimate) if positions is None else positions
    rows, columns = grid_shape(len(estimate.levels))
    side = WIDTH * 72 / columns
    height = rows * (side + _HEADER) + _FOOTER
    with house_style():
        figure = sheet(height / 72, layout=None)
        for index, title in enumerate(level_titles(estimate.levels, noun)):
            row, column = divmod(index, columns)
            bottom = height - (row + 1) * (side + _HEADER)
            axes = figure.add_axes((column / columns, bottom / height, 1 / columns, side / height))
            axes.set(xlim=(-side / 2, side / 2), ylim=(-side / 2, side / 2))
            axes.set_axis_off()
            _draw_level(axes, estimate, index, positions * side * 0.46)
            edges = count(estimate.adjacency[index].sum() // 2, "edge")
            axes.text(0, side / 2 + 12, shorten(title, 26), ha="center", fontsize=9)
            axes.text(0, side / 2 + 2, f"{count(estimate.sizes[index], 'sample')}, {edges}", ha="center")
        figure.legend(handles=_legend(), loc="lower center", ncols=5, handlelength=1.6, columnspacing=1.4)
    return figure


def _edge_width(strength: Array) -> Array:
    return 0.1 + 2.4 * strength


def _draw_level(axes: Axes, estimate: Estimate, index: int, points: Array) -> None:
    first, second = np.nonzero(np.triu(estimate.adjacency[index]))
    correlation = estimate.partial_correlation[index, first, second]
    # The strongest edges go on top.
    order = np.argsort(np.abs(correlation), kind="stable")
    first, second, correlation = first[order], second[order], correlation[order]
    colours = to_rgba_array([BLUE, VERMILLION])[(correlation > 0).astype(int)]
    colours[:, 3] = np.clip(2.2 * np.abs(correlation), 0.15, 0.9)
    # Marks shrink as the features crowd, from a size that suits about 130 of them in a third of the page.
    scale = float(np.clip(axes.get_xlim()[1] / 86 * np.sqrt(130 / len(points)), 0.3, 1.5))
    widths = _edge_width(np.abs(correlation)) * scale
    segments = np.stack([points[first], points[second]], axis=1)
    axes.add_collection(LineCollection(list(segments), colors=colours, linewidths=widths), autolim=False)

    degrees = estimate.adjacency.sum(axis=2)
    area = scale**2 * (1.5 + 20 * degrees[index] / max(degrees.max(), 1))
    named = np.argsort(-degrees[index], kind="stable")[: min(_LABELLED, np.count_nonzero(degrees[index]))]
    x, y = points.T
    axes.scatter(x, y, s=area, c=GREY, edgecolors="white", linewidths=0.3 * scale, zorder=3)
    axes.scatter(x[named], y[named], s=area[named] + 2, c=INK, linewidths=0, zorder=4)
    _name(axes, [shorten(estimate.features[node], 18) for node in named], points[named])


def _name(axes: Axes, names: Sequence[str], points: Array) -> None:
    centres = place_labels(names, points, SMALL, Bbox(axes.viewLim.get_points()))
    leaders = [(points[index], centre) for index, centre in centres.items()]
    axes.add_collection(LineCollection(leaders, colors=INK, linewidths=0.4, zorder=4), autolim=False)
    plate = {"boxstyle": "round,pad=0.14", "facecolor": "white", "linewidth": 0, "alpha": 0.92}
    for index, (x, y) in centres.items():
        axes.text(x, y, names[index], size=SMALL, ha="center", va="center_baseline", bbox=plate, zorder=5)


def _legend() -> list[Line2D]:
    weak, strong = _edge_width(np.array([0.1, 0.5]))
    return [
        Line2D([], [], color=VERMILLION, label="Positive partial correlation"),
        Line2D([], [], color=BLUE, label="Negative"),
        Line2D([], [], color=GREY, linewidth=weak, label="Weak"),
        Line2D([], [], color=GREY, linewidth=strong, label="Strong"),
        Line2D([], [], color=INK, marker="o", markersize=4, linestyle="", label="Named: most edges"),
    ]
