"""The pictures that people check first: each sample's values, the gaps, and the principal components."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from nexon.cohort.observed import BATCH_TITLE, Observed
from nexon.cohort.transforms import loadings, quantiles
from nexon.formats.cells import to_number
from nexon.model.estimate import Array
from nexon.model.normalise import normalise
from nexon.report.figures import style
from nexon.report.figures.style import BLUE, GREY, INK, PALE, SKY, SMALL, VERMILLION, notice, panels, sheet
from nexon.report.words import count, level_titles, shorten

_COLOURS = (BLUE, style.ORANGE, style.GREEN, style.PURPLE, SKY, INK)
_MOST_CATEGORIES = 2 * len(_COLOURS)
_MOST_BATCHES, _MOST_NAMED = 2, 4
_MOST_FEATURES = 2000  #: in the principal components
_MAP_ROWS = 300


@dataclass(frozen=True, eq=False)
class Quality:
    data: Observed
    cautions: pd.DataFrame
    strata: Sequence[str] = ()
    noun: str = "level"

    @cached_property
    def given(self) -> Array:
        """The values as they were read, on the scale on which they are analysed."""
        raw, pseudocount = self.data.raw, self.data.pseudocount
        return raw if pseudocount is None else np.log2(raw + pseudocount)

    @cached_property
    def unadjusted(self) -> Array:
        return self.given - loadings(self.given)[:, None] if self.data.centred else self.given

    @property
    def unit(self) -> str:
        return "Value" if self.data.pseudocount is None else "log₂ value"

    @property
    def titles(self) -> list[str]:
        return [shorten(title, 18) for title in level_titles(self.data.levels, self.noun)]

    @cached_property
    def suspects(self) -> list[int]:
        """The samples that a caution names as faulty."""
        lists = self.cautions.loc[self.cautions["check"].isin(["blank_sample", "dominant_sample"]), "samples"]
        text = f";{';'.join(lists)};"
        return [index for index, name in enumerate(self.data.samples) if f";{name};" in text]

    @cached_property
    def batches(self) -> list[str]:
        """The columns that the config names, and then those that are titled as batches."""
        named = [self.data.title(name) for name in (*self.data.confounders, *self.strata)]
        titles = dict.fromkeys([*filter(None, named), *filter(BATCH_TITLE.search, self.data.columns)])
        # A batch before an age.
        return sorted(titles, key=lambda title: _as_numbers(self.data.columns[title]) is not None)[
            :_MOST_BATCHES
        ]


def _by_level(axes: Axes, quality: Quality, labelled: bool = True) -> None:
    """Divide an axis of samples, which are in the order of their levels."""
    sizes = np.bincount(quality.data.level)
    ends = np.cumsum(sizes) - 0.5
    for end in ends[:-1]:
        axes.axvline(end, c=GREY, lw=0.5, ls=":")
    labels = [f"{title}\n{count(size, 'sample')}" for title, size in zip(quality.titles, sizes, strict=True)]
    crowded = sizes.min() < sizes.sum() / 10
    axes.set_xticks(
        ends - sizes / 2, (quality.titles if crowded else labels) if labelled else [""] * len(sizes)
    )
    axes.tick_params("x", length=0, labelrotation=90 if sizes.min() < sizes.sum() / 25 else 0)
    axes.set_xlim(-0.5, ends[-1])


def _name_suspects(axes: Axes, quality: Quality, x: NDArray, y: Array) -> None:
    if suspects := quality.suspects:
        axes.plot(x[suspects], y[suspects], "o", mec=VERMILLION, mfc="none", ms=5.5, mew=0.8)
    for index in suspects[:_MOST_NAMED]:
        side = -1 if x[index] > (x.min() + x.max()) / 2 else 1
        axes.annotate(
            shorten(quality.data.samples[index]),
            (x[index], y[index]),
            (5 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            size=SMALL,
            color=VERMILLION,
            bbox={"fc": "white", "ec": "none", "pad": 0.6, "alpha": 0.85},
        )


def plot_distributions(quality: Quality) -> Figure:
    data = quality.data
    views = {"As read": quality.given}
    if data.centred or data.confounders:
        # Adjusting moves each feature by a constant, which nothing that follows can see.
        offset = np.nanmean(quality.unadjusted - data.values, axis=0)
        done = ["on a common level"] * data.centred + ["adjusted for confounders"] * bool(data.confounders)
        views[f"As analysed: {' and '.join(done)}"] = data.values + offset
    figure = sheet(0.7 + 1.6 * len(views))
    grid = figure.subplots(len(views), squeeze=False, sharey=True)[:, 0]
    order = np.lexsort((quantiles(quality.given.T, 0.5)[0], data.level))
    position, width = np.argsort(order), min(6, 400 / len(order))
    for axes, (title, values) in zip(grid, views.items(), strict=True):
        lowest, low, median, high, highest = quantiles(values.T, 0.05, 0.25, 0.5, 0.75, 0.95)
        axes.vlines(position, lowest, highest, PALE, lw=width, label="5% to 95% of features", rasterized=True)
        axes.vlines(position, low, high, SKY, lw=width, label="Middle half", rasterized=True)
        axes.plot(
            position, median, "o", c=INK, ms=np.clip(width, 1, 3), mew=0, label="Median", rasterized=True
        )
        _name_suspects(axes, quality, position, median)
        _by_level(axes, quality, labelled=axes is grid[-1])
        axes.set(title=title, ylabel=quality.unit)
    legend = figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    for line in legend.get_lines():
        line.set(linewidth=4, markersize=3)
    return figure


def plot_missing(quality: Quality) -> Figure:
    gaps = np.isnan(quality.data.raw)
    if not gaps.any():
        size = f"{count(gaps.shape[0], 'sample')} and {count(gaps.shape[1], 'feature')}"
        return notice("No value is missing", f"The {size} that are analysed have no gaps.")
    of_samples, of_features = gaps.mean(axis=1), gaps.mean(axis=0)
    typical = quantiles(quality.given, 0.5)[0]
    order = np.lexsort((of_samples, quality.data.level))
    figure = sheet(3.9)
    grid = figure.subplot_mosaic("ac;bc", width_ratios=[2.2, 1], height_ratios=[1, 2])
    bars, chart, cloud = grid["a"], grid["b"], grid["c"]

    bars.stairs(100 * of_samples[order], np.arange(len(order) + 1) - 0.5, fill=True, color=BLUE)
    bars.set(title=f"{gaps.sum():,} of {gaps.size:,} values are missing", ylabel="Missing in\nthe sample, %")
    _by_level(bars, quality, labelled=False)

    bands = np.array_split(gaps[order].T[np.argsort(-typical, kind="stable")], min(_MAP_ROWS, len(typical)))
    shares = np.array([band.mean(axis=0) for band in bands])
    extent = (-0.5, len(order) - 0.5, 0, len(typical))
    chart.imshow(shares, "Greys", vmin=0, vmax=1, aspect="auto", extent=extent, interpolation="nearest")
    chart.set(title="Where they are: darker has more gaps", ylabel="Features, from low values to high")
    chart.locator_params("y", integer=True, nbins=5)
    _by_level(chart, quality)

    fitted, size = quality.data.fitted, np.clip(60 / len(typical) ** 0.5, 1.2, 3.5)
    for which, colour, label in [(~fitted, PALE, "Only tested"), (fitted, BLUE, "Fitted")]:
        x, y = typical[which], 100 * of_features[which]
        cloud.plot(x, y, "o", c=colour, ms=size, mew=0, label=label, rasterized=True)
    cloud.set(title="By abundance", xlabel=f"Feature's median {quality.unit.lower()}", ylabel="Missing, %")
    if not fitted.all():
        cloud.legend(loc="upper right", markerscale=3.5 / size, handletextpad=0)
    return figure


def principal_components(values: Array) -> tuple[Array, Array]:
    """Each sample's first two scores, and their shares of the variance. A gap counts as the mean."""
    complete = np.argsort(np.isnan(values).sum(axis=0), kind="stable")
    # Ties are broken across the whole table, and not by where the alphabet starts.
    limit = np.isnan(values[:, complete[:_MOST_FEATURES][-1]]).sum()
    usable = np.flatnonzero(np.isnan(values).sum(axis=0) <= limit)
    standard = np.nan_to_num(normalise(values[:, usable[:: max(1, len(usable) // _MOST_FEATURES)]]))
    left, lengths, _ = np.linalg.svd(standard, full_matrices=False)
    scores = left[:, :2] * lengths[:2]
    # An eigenvector's sign differs between BLAS libraries.
    scores *= np.sign(scores[np.abs(scores).argmax(axis=0), [0, 1]])
    return scores, lengths[:2] ** 2 / (lengths**2).sum()


def _as_numbers(labels: Sequence[str]) -> Array | None:
    """A column of more numbers than there are colours."""
    numbers = [to_number(label) if label else np.nan for label in labels]
    return np.array(numbers) if len(set(labels)) > _MOST_CATEGORIES and None not in numbers else None


def _scatter(
    axes: Axes, scores: Array, labels: Sequence[str], colours: dict[str, tuple[object, str]]
) -> None:
    """`colours` has each label's colour and marker. No label is drawn on top of another throughout."""
    size = np.clip(2500 / len(scores), 3, 16)
    looks = [colours.get(label, (PALE, "o")) for label in labels]
    shuffled = np.random.default_rng(0).permutation(len(scores))
    for marker in dict.fromkeys(marker for _, marker in looks):
        rows = [row for row in shuffled if looks[row][1] == marker]
        axes.scatter(
            scores[rows, 0],
            scores[rows, 1],
            s=size,
            c=[looks[row][0] for row in rows],
            marker=marker,
            lw=0,
            rasterized=True,
        )
    key = colours | ({"Other or missing": (PALE, "o")} if set(labels) - set(colours) else {})
    handles = [axes.plot([], [], marker, c=colour, ms=3.5, mew=0)[0] for colour, marker in key.values()]
    axes.legend(
        handles,
        [shorten(label, 16) for label in key],
        loc="upper center",
        bbox_to_anchor=(0.5, -0.19),
        ncols=3,
        fontsize=SMALL,
        columnspacing=0.6,
        handletextpad=0,
    )


def _colour_by_batch(axes: Axes, scores: Array, labels: list[str]) -> None:
    if (numbers := _as_numbers(labels)) is not None:
        points = axes.scatter(
            scores[:, 0], scores[:, 1], s=np.clip(2500 / len(scores), 3, 16), c=numbers, lw=0, rasterized=True
        )
        axes.figure.colorbar(points, axes.inset_axes((0.2, -0.3, 0.6, 0.04)), orientation="horizontal")
        return
    largest = [label for label, _ in Counter(filter(None, labels)).most_common(_MOST_CATEGORIES)]
    looks = [(colour, marker) for marker in "o^" for colour in _COLOURS]
    in_order = sorted(largest, key=lambda label: (to_number(label) or 0, label))
    _scatter(axes, scores, labels, dict(zip(in_order, looks, strict=False)))


def plot_components(quality: Quality) -> Figure:
    data, final = quality.data, principal_components(quality.data.values)
    views = [(f"By {quality.noun}", final, "")]
    for title in quality.batches:
        if title in data.confounders:
            views.append(
                (f"By {shorten(title, 14)}, as read", principal_components(quality.unadjusted), title)
            )
            views.append((f"By {shorten(title, 14)}, adjusted", final, title))
        else:
            views.append((f"By {shorten(title)}", final, title))
    figure, grid = panels(len(views), 2.9, margin=0)
    shades = colormaps["viridis"](np.linspace(0.85, 0, len(data.levels)))
    for axes, (heading, (scores, shares), batch) in zip(grid, views, strict=True):
        if batch:
            _colour_by_batch(axes, scores, data.columns[batch])
        else:
            titles = level_titles(data.levels, quality.noun)
            looks: dict[str, tuple[object, str]] = {
                title: (shade, "o") for title, shade in zip(titles, shades, strict=True)
            }
            _scatter(axes, scores, [titles[level] for level in data.level], looks)
        _name_suspects(axes, quality, *scores.T)
        axes.set(title=heading, xlabel=f"PC1 ({shares[0]:.0%})", ylabel=f"PC2 ({shares[1]:.0%})")
        axes.locator_params(nbins=5)
    return figure


PLOTS = {"distributions": plot_distributions, "missing": plot_missing, "components": plot_components}
