"""The figures of β: its heat map, and its most positive and most negative pairs."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import pdist

from nexon.model.estimate import Array
from nexon.report.figures.heat_maps import draw_grid, level_ticks
from nexon.report.figures.labels import fit_width, text_width
from nexon.report.figures.style import (
    BLUE,
    DIVERGING,
    GREY,
    INK,
    PALE,
    SMALL,
    VERMILLION,
    WIDTH,
    notice,
    sheet,
)
from nexon.report.results import Results
from nexon.report.words import count, shorten

#: The most features, and pairs, whose names stay legible on a page.
_MOST_FEATURES, _MOST_PAIRS = 140, 100


def plot_beta(results: Results) -> Figure:
    estimate = results.estimate
    kept = np.sort(np.argsort(-np.abs(estimate.beta).sum(axis=0), kind="stable")[:_MOST_FEATURES])
    order = kept[leaves_list(linkage(pdist(estimate.beta[np.ix_(kept, kept)].round(10)), "ward"))]
    beta = estimate.beta[np.ix_(order, order)]
    size = SMALL if len(order) <= 100 else 5
    names = [fit_width(estimate.features[index], size, 61) for index in order]

    figure = sheet(6.3, layout=None)
    axes = figure.add_axes((0.135, 0.12, 0.73, 0.73 * WIDTH / 6.3))
    limit = np.abs(beta).max() or 1
    image = axes.imshow(beta, cmap=DIVERGING, vmin=-limit, vmax=limit, interpolation="none")
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color=GREY)
    # Names that take turns left and right have twice the height.
    sides = 1 if len(names) <= 50 else 2
    for row, name in enumerate(names):
        right = row % sides
        text = f"– {name}" if right else f"{name} –"
        place: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "ha": "left" if right else "right"}
        axes.text(right, row, text, va="center", size=size, **place)
    total = len(estimate.features)
    shown = "All features" if len(kept) == total else f"The {len(kept)} of {total:,} features with most |β|"
    axes.set_title(f"{shown}, clustered; columns are in the order of the rows")
    label = f"β, the slope of an edge's probit on the {results.noun}"
    figure.colorbar(image, figure.add_axes((0.3, 0.075, 0.4, 0.016)), orientation="horizontal", label=label)
    return figure


def plot_subnetwork(results: Results, direction: str) -> Figure:
    """The pairs as a graph, and beside it what each pair does at each level."""
    listed = results["subnetworks"].query("direction == @direction")
    if listed.empty:
        return notice(f"No {direction} subnetwork", f"No pair has a {direction} β.")
    pairs = listed.head(_MOST_PAIRS)
    scale = max(len(pairs) / 50, 1)
    height = max(4.6, 1.25 + 0.088 * len(pairs))
    ring, table = 4.1 * scale, 3.1 + 0.16 * max(len(results.titles) - 4, 0)
    whole = ring + table
    figure = sheet(height, whole, layout=None)
    axes = figure.add_axes((0, 0, ring / whole, 1))
    axes.set(xlim=(-36 * ring, 36 * ring), ylim=(-36 * height, 36 * height))
    colour = VERMILLION if direction == "positive" else BLUE
    _draw_ring(axes, pairs, colour, 36 * np.array([ring, height - 0.6]))
    shown = count(len(pairs), "pair") + (f" of {len(listed):,}" if len(listed) > len(pairs) else "")
    if not pairs["pattern"].str.contains("1").all():
        shown += " (grey: never an edge)"
    axes.text(0.02, 1 - 0.2 / height, f"Most {direction} β: {shown}", transform=axes.transAxes, size=9)

    rows = min(height - 1.25, 0.16 * len(pairs)) / height
    left, wide, top = (ring + 1.8) / whole, (table - 2.3) / whole, 1 - 0.3 / height
    grid = figure.add_axes((left, top - rows, wide, rows))
    bar = figure.add_axes(((ring - 0.3) / whole, 0.4 / height, 1.5 / whole, 0.07 / height))
    _draw_pairs(grid, bar, pairs, results)
    return figure


def _draw_ring(axes: Axes, pairs: pd.DataFrame, colour: str, room: Array) -> None:
    """Features on a circle, where every name has room. `room` is half the width and height, in points."""
    graph = nx.Graph(list(zip(pairs["feature1"], pairs["feature2"], strict=True)))
    # Walking each component depth first keeps its chords short and mostly apart.
    parts = sorted((sorted(part) for part in nx.connected_components(graph)), key=len, reverse=True)
    walks = [nx.dfs_preorder_nodes(graph, max(part, key=graph.degree)) for part in parts]
    nodes = [node for walk in walks for node in walk]
    crowding = len(nodes) / room[0]
    size = SMALL if crowding < 0.45 else 5
    names = [shorten(node, 17 if crowding < 0.55 else 13) for node in nodes]
    angles = np.pi / 2 - 2 * np.pi * (np.arange(len(nodes)) + 0.5) / len(nodes)
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    # As large as lets every name end inside the panel.
    reach = 1 / (np.abs(ways) / (room - 4)).max(axis=1)
    radius = min(room[0] * 0.75, *(reach - 6 - [text_width(name, size) for name in names]))
    points = dict(zip(nodes, radius * ways, strict=True))

    chords = []
    for pair in pairs.itertuples():
        start, end = points[pair.feature1], points[pair.feature2]
        bend = 0.78 * (1 - np.hypot(*(end - start)) / (2 * radius))
        chords.append(Path([start, bend * (start + end) / 2, end], [Path.MOVETO, Path.CURVE3, Path.CURVE3]))
    colours = np.where(pairs["pattern"].str.contains("1"), colour, PALE)
    lines = PathCollection(chords, facecolors="none", edgecolors=list(colours), linewidths=0.8, alpha=0.85)
    axes.add_collection(lines, autolim=False)
    area = [min(3 + 3 * graph.degree[node], 30) for node in nodes]
    axes.scatter(radius * ways[:, 0], radius * ways[:, 1], s=area, c=INK, linewidths=0, zorder=3)
    for name, angle, point in zip(names, np.degrees(angles), points.values(), strict=True):
        x, y = point * (1 + 4 / radius)
        turn = {"rotation": angle, "ha": "left"} if x >= 0 else {"rotation": angle + 180, "ha": "right"}
        axes.text(x, y, name, size=size, va="center_baseline", rotation_mode="anchor", **turn)
    axes.set_axis_off()


def _draw_pairs(axes: Axes, bar: Axes, pairs: pd.DataFrame, results: Results) -> None:
    values = pairs[[f"partial_correlation_{level}" for level in results.titles]].to_numpy(float)
    names = [
        " – ".join(fit_width(end, 5.3, 59) for end in ends)
        for ends in pairs[["feature1", "feature2"]].to_numpy()
    ]
    limit = np.abs(values).max() or 1
    mesh = draw_grid(axes, values, names, size=5.3, cmap=DIVERGING, vmin=-limit, vmax=limit)
    rows, columns = np.nonzero([[mark == "1" for mark in pattern] for pattern in pairs["pattern"]])
    dots = np.where(np.abs(values[rows, columns]) > 0.55 * limit, "white", INK)
    axes.scatter(columns, rows, s=4, c=dots, linewidths=0)
    level_ticks(axes, results, axes.bbox.width / axes.figure.dpi, SMALL)
    place: dict[str, Any] = {"transform": axes.get_yaxis_text2_transform(3)[0], "va": "center_baseline"}
    axes.text(1, -1.1, "β", size=7, **place)
    for row, beta in enumerate(pairs["beta"]):
        axes.text(1, row, f"{beta:#.3g}".replace("-", "−"), size=5.3, **place)
    axes.figure.colorbar(mesh, bar, orientation="horizontal", label="Partial correlation (• edge)")
    bar.locator_params(nbins=5)
