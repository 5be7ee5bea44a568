"""The study's figures. Draw them inside `house_style`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from nexon.messages import counted
from nexon.model.estimate import Array
from nexon.peers import METHODS
from nexon.report.figures.style import (
    BLUE,
    DIVERGING,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PURPLE,
    SKY,
    VERMILLION,
    notice,
    panels,
    sheet,
)

_COLOURS = {
    "ssl": GREY,
    "vbecm": BLUE,
    "gibbs": VERMILLION,
    "gibbs_imputed": VERMILLION,
    "graphr": ORANGE,
    "ssjgl": GREEN,
    "mghs": PURPLE,
    "covdepge": INK,
    "fused_glasso": SKY,
    "glasso": SKY,
}
_OTHER_COLOURS = (PURPLE, INK)
#: These share a colour with a method of their kind, and have hollow marks.
_HOLLOW = ("gibbs_imputed", "glasso")
#: The paper's four, and the two that it lacks.
_COMPARED = ("vbecm", "covdepge", "mghs", "ssjgl", "gibbs", "graphr")
_FULL_BIN = 30  # fewer pairs say little of a frequency
_MARKERS = "osDD^vPX<<>*"


def _looks(table: pd.DataFrame) -> dict[str, dict]:
    """A colour and a marker for each method."""
    methods = list(table["method"].unique())
    known = [*_COLOURS, *(method for method in methods if method not in _COLOURS)]
    return {
        method: {
            "color": _COLOURS.get(method, _OTHER_COLOURS[known.index(method) % len(_OTHER_COLOURS)]),
            "marker": _MARKERS[known.index(method) % len(_MARKERS)],
            "markersize": 3,
            "label": METHODS.get(method, method),
        }
        | ({"markerfacecolor": "white"} if method in _HOLLOW else {})
        for method in methods
    }


def _dots(axes: Axes, rows: pd.DataFrame, by: str, looks: Mapping[str, dict]) -> None:
    """Each method's mean and standard deviation, side by side for each value of the column `by`."""
    places = {name: place for place, name in enumerate(rows[by].unique())}
    for index, (method, look) in enumerate(looks.items()):
        own = rows[rows["method"] == method]
        shift = 0.7 * ((index + 0.5) / len(looks) - 0.5)
        axes.errorbar(
            own[by].map(places) + shift, own["mean"], own["sd"].fillna(0), linestyle="", linewidth=0.7, **look
        )
    axes.set_xticks(range(len(places)), list(places))
    axes.grid(axis="y", color=PALE, linewidth=0.3)


def _legend(figure: Figure, title: str) -> Figure:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=6)
    figure.suptitle(title, fontsize=8)
    return figure


def _absent(title: str, scenario: str) -> Figure:
    return notice(title, f"This needs the scenario {scenario}, which `simulation.scenarios` leaves out.")


def plot_scenarios(summary: pd.DataFrame) -> Figure:
    overall = summary.query("level == 'all'")
    figure = sheet(4.2)
    for axes, (measure, label) in zip(
        figure.subplots(2), {"f1": "F1", "average_precision": "Average precision"}.items(), strict=True
    ):
        _dots(axes, overall[overall["measure"] == measure], "scenario", _looks(overall))
        axes.set(ylabel=label, ylim=(0, 1.02))
        axes.tick_params(axis="x", labelsize=6)
        for place in range(1, overall["scenario"].nunique()):
            axes.axvline(place - 0.5, color=PALE, linewidth=0.3)
    return _legend(figure, "Simulated data: mean and standard deviation over replicates")


def plot_comparison(summary: pd.DataFrame) -> Figure:
    rows = summary.query("scenario == 'paper_n200' and level != 'all'")
    if rows.empty:
        return _absent("Comparison at N = 200", "paper_n200")
    # All the methods would crowd it, so the others give way to the paper's where those were run.
    if set(_COMPARED[:4]) <= set(rows["method"]):
        rows = rows[rows["method"].isin(_COMPARED) | ~rows["method"].isin(_COLOURS)]
    figure, grid = panels(3, 2.1, margin=0.5)
    for axes, (measure, label) in zip(
        grid, {"precision": "Precision", "recall": "Recall", "mcc": "MCC"}.items(), strict=True
    ):
        _dots(axes, rows[rows["measure"] == measure], "level", _looks(rows))
        axes.set(title=label, xlabel="Level", ylim=(0, 1.02))
    replicates = counted(rows["replicates"].max(), "replicate")
    return _legend(figure, f"The paper's scenario at N = 200: mean and standard deviation of {replicates}")


def plot_runtime(times: pd.DataFrame) -> Figure:
    figure, grid = panels(times["levels"].nunique(), 2.3, margin=0.6)
    for axes, (levels, rows) in zip(grid, times.groupby("levels"), strict=True):
        for method, look in _looks(times).items():
            own = rows[rows["method"] == method]
            if (own["how"] == "scaled").any():
                look.update(linestyle="--", label=f"{look['label']}, scaled from a short chain")
            axes.plot(own["features"], own["seconds"], **look)
        axes.set(title=f"{levels} levels", xlabel="Features", ylabel="Seconds", xscale="log", yscale="log")
        axes.set_ylim(times["seconds"].min() / 2, times["seconds"].max() * 2)
        axes.set_xticks(times["features"].unique(), times["features"].unique())
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.grid(axis="y", color=PALE, linewidth=0.3)
    return _legend(
        figure, "Processor time of one fit with its tuning, in our implementations and not the R packages"
    )


def plot_calibration(calibration: pd.DataFrame) -> Figure:
    rows = calibration.query("method == 'gibbs'")
    if rows.empty:
        return notice("Calibration", "This needs the method gibbs, which `simulation.methods` leaves out.")
    figure = sheet(3.2, 4.6)
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color=INK, linewidth=0.6, linestyle="--")
    for index, (scenario, bins) in enumerate(
        rows[rows["pairs"] >= _FULL_BIN].groupby("scenario", sort=False)
    ):
        axes.plot(
            bins["ppi"],
            bins["frequency"],
            marker="osD^vP<"[index % 7],
            markersize=2.5,
            linewidth=0.6,
            label=scenario,
        )
    axes.set(
        xlabel=f"Mean PPI, in bins of at least {_FULL_BIN} pairs",
        ylabel="Share that are true edges",
        aspect="equal",
        title="Calibration of gibbs on simulated data",
    )
    figure.legend(loc="outside right center")
    return figure


def plot_beta(truth: NDArray[np.bool_] | None, betas: Mapping[str, Array]) -> Figure:
    """The paper's figure: true changes above the diagonal, and each method's β, given by pair, below it."""
    if truth is None:
        return _absent("Recovery of β", "paper_p20")
    if not betas:
        return notice("Recovery of β", "None of `simulation.methods` reports β.")
    change = truth[-1].astype(float) - truth[0]
    first, second = np.triu_indices(len(change), 1)
    figure, grid = panels(len(betas), 3)
    for axes, (method, beta) in zip(grid, betas.items(), strict=True):
        limit = np.abs(beta).max() or 1
        picture = np.triu(change) * limit
        picture[second, first] = beta
        np.fill_diagonal(picture, np.nan)
        image = axes.imshow(
            picture,
            cmap=DIVERGING,
            vmin=-limit,
            vmax=limit,
            extent=(0.5, len(change) + 0.5, len(change) + 0.5, 0.5),
        )
        for row, column in np.argwhere(np.tril(change)):
            axes.add_patch(
                Rectangle((column + 0.5, row + 0.5), 1, 1, fill=False, edgecolor=INK, linewidth=0.7)
            )
        ticks = range(5, len(change) + 1, 5)
        axes.set(title=method, xlabel="Feature", ylabel="Feature", xticks=ticks, yticks=ticks)
        figure.colorbar(image, ax=axes, label="β", shrink=0.7)
    figure.suptitle(
        "Above the diagonal: edges that truly appear (red) or disappear (blue).\n"
        "Below: estimated β, with true changes outlined.",
        fontsize=8,
    )
    return figure
