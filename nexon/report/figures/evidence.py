"""The figures of what the networks show: STRING support, hubs and enriched gene sets."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from nexon.report.figures.heat_maps import draw_grid, level_blocks, level_ticks, name_rows, write_cells
from nexon.report.figures.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, SMALL, notice, sheet
from nexon.report.results import Results
from nexon.report.words import METHODS, count, percent, probability, shorten

_MOST_HUBS, _MOST_SETS = 60, 12
_SET_FILLS = {
    "Passes the test: genes rank high": GREEN,
    "Passes: genes rank low": PALE,
    "Does not pass": "white",
}


def plot_string(results: Results) -> Figure:
    if not results.has_rows("string"):
        return notice("No STRING shares", results.why_skipped("string"))
    table = results["string"]
    levels = len(results.titles)
    width = max(5.2, 0.8 + 1.15 * levels)
    figure = sheet(2.8, width)
    axes = figure.add_subplot()
    for method, rows in table.groupby("method", sort=False):
        rows = rows.set_index("level").loc[list(results.titles)]
        shift, colour = (0.22, ORANGE) if method == "ssl" else (-0.22, BLUE)
        heights = 100 * rows["share"].fillna(0)
        bars = axes.bar(np.arange(levels) + shift, heights, 0.42, color=colour, label=METHODS[method])
        texts = [f"{percent(row.share)}\n{row.validated}/{row.edges}" for row in rows.itertuples()]
        axes.bar_label(bars, texts, padding=2, size=SMALL, bbox={"fc": "white", "lw": 0, "pad": 0.5})
    background = table["background"].iloc[0]
    axes.axhline(100 * background, color=INK, lw=0.8, ls="--", label=f"All pairs: {percent(background)}")
    axes.set_ylim(0, 122 * np.nanmax([*table["share"], background, 0.001]))
    axes.set_ylabel("Edges found in STRING (%)")
    level_ticks(axes, results, width - 0.8)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def plot_hubs(results: Results) -> Figure:
    hubs = results["hubs"]
    if not hubs["hub"].any():
        return notice("No hubs", "At no level does a feature have more edges than the hub percentile.")
    degree, hub, top = (results.by_level("hubs", column) for column in ("degree", "hub", "top"))
    # Hubs of most levels first, and among those, the earlier levels' first.
    keys = pd.concat([hub.sum(axis=1), hub, degree.sum(axis=1)], axis=1, ignore_index=True)
    ranked = keys[hub.any(axis=1)].nlargest(_MOST_HUBS, [0, keys.columns[-1]])
    names = ranked.sort_values(list(keys.columns), ascending=False, kind="stable").index
    grade = (hub.astype(int) + (hub & top)).loc[names]

    shades = ["#eef0f2", "#a6d1ee", BLUE]
    figure, blocks = level_blocks(list(names), results)
    for axes, block in blocks:
        values = grade.loc[block].to_numpy()
        draw_grid(
            axes, values, [shorten(name) for name in block], cmap=ListedColormap(shades), vmin=0, vmax=2
        )
        write_cells(axes, degree.loc[block].astype(str).to_numpy().tolist(), values == 2)
    total = hub.any(axis=1).sum()
    shown = "Edges of each hub" if total == len(names) else f"Edges of {len(names)} of the {total:,} hubs"
    figure.suptitle(shown, x=0.01, ha="left", size=8)
    kinds = zip(shades[::-1], ["Top hub", "Hub", "Not a hub"], strict=True)
    figure.legend(
        handles=[Patch(color=c, label=kind) for c, kind in kinds], loc="outside lower center", ncols=3
    )
    return figure


def plot_gsea(results: Results) -> Figure:
    if not results.has_rows("gsea"):
        return notice("No gene set enrichment", results.why_skipped("gsea"))
    groups = dict(list(results["gsea"].groupby("direction", sort=False)))
    heights = [min(len(sets), _MOST_SETS) + 1 for sets in groups.values()]
    figure = sheet(0.6 + 0.3 * len(groups) + 0.14 * sum(heights))
    grid = figure.subplots(len(groups), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, (direction, sets) in zip(grid, groups.items(), strict=True):
        _draw_sets(axes, sets, str(direction))
    grid[-1].set_xlabel("Normalised enrichment score")
    kinds = [Patch(fc=fill, ec=INK, lw=0.5, label=label) for label, fill in _SET_FILLS.items()]
    figure.legend(handles=kinds, loc="outside lower center", ncols=3)
    return figure


def _draw_sets(axes: Axes, sets: pd.DataFrame, direction: str) -> None:
    # A set at the bottom of a ranking passes the test too, and must not look like one at the top.
    sets = sets.assign(kind=np.where(sets["enriched"], np.where(sets["nes"] > 0, 0, 1), 2))
    shown = sets.sort_values(["kind", "p_value"], kind="stable").head(_MOST_SETS)
    fills = np.array(list(_SET_FILLS.values()))[shown["kind"]]
    axes.barh(range(len(shown)), shown["nes"], 0.68, color=fills, edgecolor=INK, linewidth=0.5)
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.axvline(0, color=INK, linewidth=0.6)
    axes.spines["left"].set_visible(False)
    name_rows(axes, [shorten(term, 66) for term in shown["term"]])
    high, low, _ = np.bincount(sets["kind"], minlength=3)
    axes.set_title(f"{direction.capitalize()} β: {high:,} high, {low:,} low, of {count(len(sets), 'set')}")
    columns = {"p_value": "p", "fdr": "FDR", "permutation_fdr": "Permuted\nFDR"}
    for index, column in enumerate(column for column in columns if column in shown):
        if shown[column].notna().any():
            place: dict[str, Any] = {
                "transform": axes.get_yaxis_text2_transform(28 + 33 * index)[0],
                "ha": "right",
            }
            axes.text(1, -0.7, columns[column], size=SMALL, va="bottom", color=GREY, **place)
            for row, value in enumerate(shown[column]):
                axes.text(1, row, probability(value), size=SMALL, va="center_baseline", **place)
