"""The model as a plate diagram."""

from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, Rectangle

from nexon.report.figures.style import INK, PALE, sheet

_RADIUS = 0.36
# Each variable's symbol and place, and those on which it depends.
_VARIABLES = {
    "y": (r"$y_n^{(a)}$", (0, 0), ("entry", "diagonal")),
    "diagonal": (r"$\Omega_{ii}^{(a)}$", (0, 1.7), ()),
    "entry": (r"$\Omega_{ij}^{(a)}$", (1.9, 0), ("edge",)),
    "edge": (r"$\delta_{ij}^{(a)}$", (3.3, 0), ("level", "slope", "intercept")),
    "level": ("$a$", (3.3, 1.7), ()),
    "slope": (r"$\beta_{ij}$", (4.9, 0), ("spread",)),
    "intercept": (r"$\zeta_{ij}$", (3.3, -1.65), ()),
    "spread": (r"$\sigma^2$", (6.3, 0), ()),
}
_OBSERVED = ("y", "level")
# Left, bottom, right and top.
_PLATES = {
    "samples n": (-0.7, -0.75, 0.7, 0.55),
    "features i": (-0.7, 1.15, 1.5, 2.25),
    "pairs i < j": (1.25, -2.3, 5.55, 0.55),
    "levels a": (-0.9, -1.05, 4.15, 2.45),
}


def plot_model() -> Figure:
    figure = sheet(2.9, 4.2)
    axes = figure.add_subplot(xlim=(-1, 6.8), ylim=(-2.4, 2.55), aspect="equal")
    axes.set_axis_off()
    axes.set_title("NExON-Bayes. Shaded variables are observed, and a box repeats.")
    circles = {}
    for name, (symbol, place, _) in _VARIABLES.items():
        circles[name] = axes.add_patch(
            Circle(place, _RADIUS, fc=PALE if name in _OBSERVED else "white", ec=INK)
        )
        axes.text(*place, symbol, ha="center", va="center", size=9, parse_math=True)
    for name, (_, place, parents) in _VARIABLES.items():
        for parent in parents:
            arrow = FancyArrowPatch(
                _VARIABLES[parent][1], place, arrowstyle="-|>", mutation_scale=8, color=INK
            )
            arrow.set(patchA=circles[parent], patchB=circles[name], linewidth=0.8)
            axes.add_patch(arrow)
    for label, (left, bottom, right, top) in _PLATES.items():
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, ec=INK, lw=0.5))
        axes.text(right - 0.06, bottom + 0.05, label, ha="right", va="bottom", size=5.5)
    return figure
