"""GraphR beside the model: the edges and the enriched gene sets that they share."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from nexon.model.pairs import to_pairs
from nexon.report.figures.heat_maps import name_rows
from nexon.report.figures.style import BLUE, GREY, INK, ORANGE, PALE, SMALL, sheet
from nexon.report.results import Results
from nexon.report.words import shorten

_MOST_SETS = 20  # of each kind
_SIDES = {"nexon": ("NExON-Bayes", BLUE, "o"), "graphr": ("GraphR", ORANGE, "s")}


def edge_overlap(results: Results) -> pd.DataFrame:
    """For each level, the edges of the model alone, of both, and of GraphR alone."""
    own = to_pairs(results.estimate.adjacency)
    rival = np.array([list(pattern) for pattern in results["graphr_beta"]["pattern"]]).T == "1"
    counts = {"nexon": own & ~rival, "both": own & rival, "graphr": rival & ~own}
    return pd.DataFrame({kind: flags.sum(axis=1) for kind, flags in counts.items()}, results.titles.values())


def plot_comparison(results: Results) -> Figure:
    overlap, sets = edge_overlap(results), results["compared_gsea"]
    shown = sets.groupby("enriched_in", sort=False).head(_MOST_SETS)
    heights = [0.7 + 0.2 * len(overlap), 0.9 + 0.125 * len(shown)][: 1 + (len(shown) > 0)]
    figure = sheet(sum(heights))
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    _draw_edges(parts[0].add_subplot(), overlap)
    if len(shown):
        axes = parts[1].add_subplot()
        _draw_sets(axes, shown)
        cut = f": {len(shown)} of {len(sets)}" if len(shown) < len(sets) else ""
        axes.set_title(f"Gene sets enriched in either β{cut}")
        marks = [
            Line2D([], [], color=c, marker=m, ms=3.5, ls="", label=name) for name, c, m in _SIDES.values()
        ]
        marks.append(
            Line2D([], [], color=GREY, marker="o", mfc="white", ms=3.5, ls="", label="Does not pass")
        )
        parts[1].legend(handles=marks, loc="outside lower right", ncols=3)
    return figure


def _draw_edges(axes: Axes, overlap: pd.DataFrame) -> None:
    kinds = {"nexon": ("NExON-Bayes only", BLUE), "both": ("Both", GREY), "graphr": ("GraphR only", ORANGE)}
    left, widest = overlap.cumsum(axis=1) - overlap, overlap.sum(axis=1).max()
    for kind, (label, colour) in kinds.items():
        bars = axes.barh(range(len(overlap)), overlap[kind], 0.75, left[kind], color=colour, label=label)
        texts = [f"{count:,}" if count > widest / 25 else "" for count in overlap[kind]]
        axes.bar_label(
            bars, texts, label_type="center", size=SMALL, color=INK if kind == "graphr" else "white"
        )
    axes.set_yticks(range(len(overlap)), [shorten(title) for title in overlap.index])
    axes.invert_yaxis()
    axes.set_title("Edges")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def _draw_sets(axes: Axes, sets: pd.DataFrame) -> None:
    rows = np.arange(len(sets))
    for side, (_, colour, marker) in _SIDES.items():
        fills = np.where(sets["enriched_in"].isin(["both", side]), colour, "white")
        shift = 0.12 if side == "graphr" else -0.12
        axes.scatter(
            sets[f"{side}_p_value"], rows + shift, 12, fills, marker=marker, edgecolors=colour, lw=0.7
        )
    for row in np.flatnonzero(sets["enriched_in"] != sets["enriched_in"].shift())[1:]:
        axes.axhline(row - 0.5, color=PALE, lw=0.6)
    axes.set(xscale="log", xlabel="p", ylim=(len(sets) - 0.4, -0.6))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlim(1.2, min(axes.get_xlim()[0], 0.01))
    name_rows(axes, [shorten(term, 66) for term in sets["term"]])
    place = axes.get_yaxis_text2_transform(32)[0]
    axes.text(
        1,
        -0.7,
        "GraphR's starts\nthat pass it",
        size=SMALL,
        ha="right",
        va="bottom",
        color=GREY,
        transform=place,
    )
    for row, share in enumerate(sets["graphr_start_share"]):
        axes.text(1, row, f"{share:.0%}", size=SMALL, ha="right", va="center_baseline", transform=place)
