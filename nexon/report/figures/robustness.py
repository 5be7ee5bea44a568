"""The figures of which findings hold: the permutation test, and stability under resampling."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from nexon.report.figures.heat_maps import draw_grid, level_blocks, write_cells
from nexon.report.figures.style import BLUE, PALE, VERMILLION, notice, panels
from nexon.report.results import Results
from nexon.report.words import STABLE, count, p_equals, shorten

_MOST_HUBS = 50


def plot_trend_test(results: Results) -> Figure:
    tests, null = results["trend_test"], results["trend_null"]
    figure, grid = panels(len(tests), 1.9)
    for index, (axes, test) in enumerate(zip(grid, tests.itertuples(), strict=True)):
        bins = int(np.clip(2 * np.sqrt(len(null)), 5, 40))
        axes.stairs(*np.histogram(null[test.statistic].dropna(), bins), fill=True, color=PALE)
        axes.axvline(test.observed, color=VERMILLION, linewidth=1.5)
        name = shorten(test.statistic.replace("_", " ").capitalize(), 26)
        role = "secondary" if index else "primary test"
        axes.set(title=f"{name}\n{p_equals(test.p_value)} ({role})", xlabel="Statistic", ylabel="Shuffles")
        axes.locator_params("x", nbins=4)
        axes.locator_params("y", nbins=4, integer=True)
    marks = [
        Patch(color=PALE, label=f"{count(len(null), 'shuffle')} of the {results.noun}s"),
        Line2D([], [], color=VERMILLION, linewidth=1.5, label="Observed"),
    ]
    figure.legend(handles=marks, loc="outside lower center", ncols=2)
    return figure


def plot_edge_stability(results: Results) -> Figure:
    edges = results["edge_stability"]
    edges = edges[edges["in_fit"].astype(bool)]
    if edges.empty:
        return notice("No edge stability", "The fit has no edge that could return.")
    figure, grid = panels(len(results.titles), 1.9, margin=0)
    for axes, (level, title) in zip(grid, results.titles.items(), strict=True):
        shares = edges.loc[edges["level"] == level, "frequency"].to_numpy(float)
        # Whole numbers as bounds, so that a share of exactly 0.3 cannot fall below 0.1 * 3.
        heights, bounds = np.histogram((100 * shares).round(6), np.arange(0, 101, 10))
        axes.bar(bounds[:-1] + 5, heights, 9, color=np.where(bounds[:-1] >= 100 * STABLE, BLUE, PALE))
        stable = f"{np.count_nonzero(shares >= STABLE):,} of {len(shares):,} return in ≥ {STABLE:.0%}"
        axes.set(title=f"{shorten(title)}\n{stable}", xlabel="Resamples with the edge (%)", ylabel="Edges")
        axes.set(xlim=(0, 100), ylim=(0, 1.05 * max(heights.max(), 1)))
        axes.locator_params("y", nbins=4, integer=True)
    return figure


def plot_hub_stability(results: Results) -> Figure:
    hubs = results["hub_stability"]
    if not hubs["in_fit"].any():
        return notice("No hub stability", "The fit has no hub that could return.")
    frequency = results.by_level("hub_stability", "frequency").fillna(0)
    in_fit = results.by_level("hub_stability", "in_fit").eq(True)
    ranked = frequency[in_fit.any(axis=1)].sum(axis=1).nlargest(_MOST_HUBS)
    figure, blocks = level_blocks(list(ranked.index), results)
    for axes, block in blocks:
        values = 100 * frequency.loc[block].to_numpy(float)
        mesh = draw_grid(axes, values, [shorten(name) for name in block], cmap="Blues", vmin=0, vmax=100)
        marks = np.where(in_fit.loc[block], " ★", "")
        write_cells(axes, np.char.add(np.char.mod("%.0f", values), marks).tolist(), values > 60)
    total = in_fit.any(axis=1).sum()
    shown = "" if total == len(ranked) else f": the {len(ranked)} steadiest of {total:,}"
    figure.suptitle(f"Hubs in resamples{shown} (★ in the full fit)", x=0.01, ha="left", size=8)
    figure.colorbar(mesh, ax=[axes for axes, _ in blocks], aspect=30, label="Resamples (%)")
    return figure
