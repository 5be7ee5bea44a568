"""The look that all figures share, and how they are saved."""

import io
import math
import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, Literal

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nexon.files import PathLike, atomic

# Okabe and Ito's colours, which stay distinct in the common kinds of colour blindness.
BLUE, VERMILLION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY, PALE = "#1c2530", "#66707a", "#c5cbd1"
DIVERGING = "RdBu_r"

#: Inches: two columns of a journal's page, so that type is printed at the size given here.
WIDTH = 7.2
SMALL = 6

_SETTINGS = {
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
    "font.size": 7,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # saves a search for what the title might hit
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "figure.labelsize": 7,
    "text.color": INK,
    "text.hinting": "no_hinting",  # so that a label has one width in every format
    "pdf.fonttype": 42,  # journals ask for text that can be edited
    "savefig.dpi": 300,
}
_FORMATS: dict[str, dict[str, Any]] = {
    ".pdf": {"metadata": {"CreationDate": None}},
    ".png": {"pil_kwargs": {"compress_level": 3}},
}


class _Sheet(Figure):
    """A figure that a notebook shows even though pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=150)
        return picture.getvalue()


def house_style() -> AbstractContextManager[None]:
    """Draw and save inside this. It also sets aside the user's own matplotlibrc."""
    return matplotlib.style.context(["default", _SETTINGS])


def sheet(
    height: float, width: float = WIDTH, layout: Literal["constrained"] | None = "constrained"
) -> Figure:
    return _Sheet(figsize=(width, height), layout=layout)


def grid_shape(count: int) -> tuple[int, int]:
    """Rows and columns for this many panels."""
    columns = 2 if count == 4 else min(count, 3)
    return math.ceil(count / columns), columns


def panels(count: int, height: float, margin: float = 0.3) -> tuple[Figure, list[Axes]]:
    """A grid of panels, each `height` inches high, with `margin` more for a legend."""
    rows, columns = grid_shape(count)
    figure = sheet(rows * height + margin, WIDTH if columns > 1 else WIDTH / 2)
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[index]) for index in range(count)]


def notice(title: str, reason: str) -> Figure:
    """What stands in for a figure that has nothing to show."""
    lines = textwrap.wrap(reason.replace("`", ""), 100)
    figure = sheet(0.8 + 0.14 * len(lines), layout=None)
    figure.text(0.5, 0.5, "\n".join([title, "", *lines]), ha="center", va="center", fontsize=8)
    return figure


def mark_simulated(figure: Figure) -> None:
    """Add a strip at the top, so that the figure cannot pass for real data when it travels alone."""
    width, height = figure.get_size_inches()
    kept = height / (height + 0.16)
    figure.set_size_inches(width, height / kept)
    if engine := figure.get_layout_engine():
        engine.set(rect=(0, 0, 1, kept))  # type: ignore[call-arg]
    else:
        for axes in figure.axes:
            left, bottom, wide, high = axes.get_position().bounds
            axes.set_position((left, bottom * kept, wide, high * kept))
    figure.text(0.995, (1 + kept) / 2, "SIMULATED DATA", ha="right", va="center", color=VERMILLION)


def save(figure: Figure, paths: Sequence[PathLike]) -> None:
    """Write one file per path, in the format of its suffix. The same figure gives the same bytes."""
    # Laying out once, and not at each save, nearly halves the cost.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    for path in paths:
        with atomic(path) as scratch:
            figure.savefig(scratch, **_FORMATS[scratch.suffix])
