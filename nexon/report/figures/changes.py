"""The figures of what changes: the top features, the lead pairs, and the changing block."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nexon.changes.arrays import Array
from nexon.changes.findings import Findings
from nexon.changes.measurements import Measurements
from nexon.changes.scores import pair_correlations
from nexon.report.answer import by_strength, called_features, leading_pairs, shape_words
from nexon.report.figures.labels import fit_width
from nexon.report.figures.style import (
    BLUE,
    DIVERGING,
    GREY,
    INK,
    PALE,
    SMALL,
    VERMILLION,
    WIDTH,
    house_style,
    sheet,
)
from nexon.report.results import Results
from nexon.report.words import count, probability, shorten
from nexon.tables import read_table

MOST_DRAWN_PAIRS = 24
_TOP_FEATURES, _BLOCK, _FEWEST_IN_BLOCK, _WITHOUT_LEADS = 15, 28, 12, 3
#: Inches: a feature's bar, a pair's row, and what is kept around them for titles and axes.
_BAR, _ROW, _TITLE, _FOOT = 0.15, 1.45, 0.3, 0.45
#: The scatter plots show normal scores up to this size.
_REACH = 3.6


@dataclass(frozen=True, eq=False)
class View:
    found: Findings
    data: Measurements
    titles: list[str]  #: of the levels

    @cached_property
    def scores(self) -> Array:
        return self.data.scores()

    @cached_property
    def places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.data.features)}

    def columns(self, names: list[str], level: int) -> Array:
        return self.scores[self.data.level == level][:, [self.places[name] for name in names]]


def plot_changed_features(view: View) -> Figure:
    figure = sheet(_features_height(view), layout=None)
    _draw_features(figure, view, 0)
    return figure


def plot_lead_pairs(view: View) -> Figure:
    pairs = _drawn_pairs(view, MOST_DRAWN_PAIRS)
    figure = sheet(_TITLE + _ROW * len(pairs), layout=None)
    _draw_pairs(figure, view, pairs, 0)
    return figure


def plot_summary(view: View) -> Figure:
    pairs, above = _drawn_pairs(view, 4), _features_height(view)
    with house_style():
        figure = sheet(above + _TITLE + _ROW * len(pairs), layout=None)
        _draw_features(figure, view, 0)
        _draw_pairs(figure, view, pairs, above)
    return figure


def _axes(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Placed in inches from the top left. A layout engine would take longer than the tests do."""
    wide, high = figure.get_size_inches()
    return figure.add_axes((left / wide, 1 - (top + height) / high, width / wide, height / high))


def _heading(figure: Figure, top: float, text: str) -> None:
    # Tied to an axes, so that it moves with the rest when a strip is added above.
    axes = _axes(figure, 0.05, top + 0.05, WIDTH - 0.1, 0.15)
    axes.set_axis_off()
    axes.text(0, 0.5, text, size=8, va="center")


def _features_height(view: View) -> float:
    return _TITLE + _BAR * min(len(view.found.features), _TOP_FEATURES) + _FOOT


def _draw_features(figure: Figure, view: View, top: float) -> None:
    found = view.found
    shown = found.features.sort_values("score", ascending=False, kind="stable").head(_TOP_FEATURES)
    passing = len(called_features(found))
    verdict = f"{passing or 'none'} of {len(found.features):,} {'pass' if passing > 1 else 'passes'}"
    _heading(figure, top, f"Top features: {verdict} at an FDR of {found.fdr:.0%} (in colour)")
    axes = _axes(figure, 1.75, top + _TITLE, 2.9, _BAR * len(shown))
    rows = np.arange(len(shown))
    axes.barh(rows, shown["score"], 0.7, color=np.where(shown["fdr"] <= found.fdr, VERMILLION, PALE))
    axes.set_yticks(rows, [fit_width(name, 7, 116) for name in shown["feature"]])
    axes.set(ylim=(len(shown) - 0.5, -0.5), xlabel="Score (standard deviations above shuffled levels)")
    axes.tick_params("y", length=0)
    for row, feature in enumerate(shown.itertuples()):
        words = f"FDR {probability(feature.fdr)}"
        if feature.fdr <= found.fdr:
            words += f"; {shape_words(feature.shape, shorten(feature.where, 26))}"
        axes.text(1.02, row, words, transform=axes.get_yaxis_transform(), va="center", size=SMALL, color=GREY)


def _drawn_pairs(view: View, most: int) -> pd.DataFrame:
    leads = leading_pairs(view.found)
    return leads.head(most) if len(leads) else by_strength(view.found.pairs).head(_WITHOUT_LEADS)


def _draw_pairs(figure: Figure, view: View, pairs: pd.DataFrame, top: float) -> None:
    leads = len(leading_pairs(view.found))
    heading = (
        f"The strongest {len(pairs)} of {leads} lead pairs"
        if leads > len(pairs)
        else count(leads, "lead pair")
    )
    _heading(figure, top, heading if leads else "No pair leads. These are the strongest, and may be chance.")
    for row, pair in enumerate(pairs.itertuples()):
        names, at = [pair.feature1, pair.feature2], top + _TITLE + _ROW * row
        passes = pair.fdr <= view.found.fdr
        colour = GREY if not passes else VERMILLION if pair.z > 0 else BLUE
        scatters = _axes(figure, 0.3, at + 0.2, 4.9, _ROW - 0.58)
        correlations, sizes = _draw_scatters(scatters, view, names, colour)
        words = f"z = {pair.z:.1f}, FDR {probability(pair.fdr)}".replace("-", "−")
        words += f"; {shape_words(pair.shape, shorten(pair.where, 26))}" if passes else ""
        scatters.set_title(
            f"{fit_width(names[0], 7, 95)} (across) and {fit_width(names[1], 7, 95)} (up): {words}",
            size=7,
            pad=3,
        )
        _draw_trend(_axes(figure, 5.75, at + 0.2, 1.35, _ROW - 0.58), view, correlations, sizes, colour)


def _draw_scatters(axes: Axes, view: View, names: list[str], colour: str) -> tuple[Array, Array]:
    """One panel a level, side by side in one axes. Gives the correlations, and the subjects behind each."""
    levels, step = len(view.titles), 2 * _REACH + 0.6
    correlations, sizes, labels = np.empty(levels), np.empty(levels), []
    for level, title in enumerate(view.titles):
        both = view.columns(names, level)
        complete = np.isfinite(both).all(axis=1)
        correlations[level] = pair_correlations(both, np.array([0]), np.array([1]))[0]
        sizes[level] = complete.sum()
        if view.data.subject is not None:
            subjects = view.data.subject[view.data.level == level][complete]
            sizes[level] = len(np.unique(subjects[subjects >= 0])) + (subjects < 0).sum()
        x, y = np.clip(both[complete], -_REACH, _REACH).T
        centre, ends = level * step, np.array([-2.8, 2.8])
        axes.axvspan(centre - _REACH, centre + _REACH, color="#e8ecf0", linewidth=0)
        axes.plot(centre + x, y, ".", color=INK, alpha=0.45, markersize=2.6, markeredgewidth=0)
        axes.plot(centre + ends, correlations[level] * ends, color=colour)
        number = "–" if np.isnan(correlations[level]) else f"{correlations[level]:.2f}".replace("-", "−")
        size = f", n = {complete.sum():,}" if levels <= 5 else ""
        labels.append(f"{shorten(title, 76 // levels)}\nr = {number}{size}")
    axes.set(xlim=(-_REACH, (levels - 1) * step + _REACH), ylim=(-_REACH, _REACH), yticks=[-2, 0, 2])
    axes.set_xticks(step * np.arange(levels), labels)
    axes.tick_params(length=0, labelsize=SMALL if levels <= 8 else 5, pad=2)
    axes.spines[:].set_visible(False)
    return correlations, sizes


def _draw_trend(axes: Axes, view: View, correlations: Array, sizes: Array, colour: str) -> None:
    centre = np.arctanh(np.clip(correlations, -0.9999, 0.9999))
    half = 1.96 / np.sqrt(np.maximum(sizes - 3, 1e-3))
    covariate, levels = view.data.covariate, view.data.levels
    axes.axhline(0, color=PALE, linewidth=0.6)
    axes.vlines(covariate, np.tanh(centre - half), np.tanh(centre + half), color=colour)
    axes.plot(covariate, correlations, "o-", color=colour, markersize=2.5)
    crowded = np.diff(covariate).min() < np.ptp(covariate) / 4.5
    named = [0, len(levels) - 1] if crowded else list(range(len(levels)))
    axes.set_xticks(covariate[named], [shorten(levels[at], 18 // len(named)) for at in named])
    margin = 0.2 * np.ptp(covariate)
    axes.set(xlim=(covariate.min() - margin, covariate.max() + margin), ylim=(-1, 1), yticks=[-1, 0, 1])
    axes.set_ylabel("Correlation", size=SMALL, labelpad=1)
    axes.tick_params(labelsize=SMALL)


def _block(view: View) -> list[str]:
    """The lead pairs' ends and the features that pass, filled up with the next best."""
    ends = leading_pairs(view.found)[["feature1", "feature2"]].head(_BLOCK // 4).to_numpy().ravel()
    ranked = view.found.features.sort_values("score", ascending=False, kind="stable")["feature"]
    wanted = dict.fromkeys([*ends, *called_features(view.found)["feature"]])
    return list(dict.fromkeys([*wanted, *ranked]))[: np.clip(len(wanted), _FEWEST_IN_BLOCK, _BLOCK)]


def plot_changing_block(view: View) -> Figure:
    names, levels = _block(view), len(view.titles)
    every = np.indices((len(names), len(names))).reshape(2, -1)
    blocks = np.array([pair_correlations(view.columns(names, at), *every) for at in range(levels)])
    blocks = blocks.reshape(levels, len(names), len(names))
    # Features that change together stand together.
    leading = np.linalg.svd(np.nan_to_num(blocks[-1] - blocks[0]))[0][:, 0]
    order = np.argsort(leading * np.sign(leading[np.abs(leading).argmax()]), kind="stable")[::-1]
    names, blocks = [names[at] for at in order], blocks[:, order][:, :, order]
    blocks[:, np.arange(len(names)), np.arange(len(names))] = np.nan

    side, left, top = 3.6, 1.45, 0.35
    figure = sheet(top + side + 1.3, layout=None)
    _heading(
        figure,
        0,
        f"Change in correlation from {shorten(view.titles[0], 30)} to {shorten(view.titles[-1], 30)}",
    )
    axes = _axes(figure, left, top, side, side)
    image = axes.imshow(blocks[-1] - blocks[0], cmap=DIVERGING, vmin=-1, vmax=1, interpolation="none")
    labels = [fit_width(name, SMALL, 84) for name in names]
    axes.set_xticks(range(len(names)), labels, rotation=90)
    axes.set_yticks(range(len(names)), labels)
    axes.tick_params(length=0, labelsize=SMALL)
    axes.spines[:].set_visible(False)
    pairs = view.found.pairs
    pairs = pairs[
        (pairs["fdr"] <= view.found.fdr) & pairs["feature1"].isin(names) & pairs["feature2"].isin(names)
    ]
    one, other = ([names.index(name) for name in pairs[end]] for end in ("feature1", "feature2"))
    axes.plot(one + other, other + one, ".", color=INK, markersize=2.5)

    columns = 1 if levels <= 3 else 2 if levels <= 8 else 3
    rows = -(-levels // columns)
    small = min(1.8 / columns - 0.08, side / rows - 0.18)
    for level, title in enumerate(view.titles):
        row, column = divmod(level, columns)
        own = _axes(
            figure,
            left + side + 0.25 + column * (small + 0.08),
            top + 0.14 + row * (small + 0.19),
            small,
            small,
        )
        own.imshow(blocks[level], cmap=DIVERGING, vmin=-1, vmax=1, interpolation="none")
        own.set_axis_off()
        own.set_title(shorten(title, int(18 * small)), size=SMALL, pad=2)
    bar = figure.colorbar(
        image, _axes(figure, left + side + 0.25, top + side + 0.3, 1.6, 0.08), location="bottom"
    )
    bar.set_ticks([-1, 0, 1])
    bar.set_label("Correlation, or its change", size=SMALL)
    bar.ax.tick_params(labelsize=SMALL)
    return figure


def _view(results: Results) -> View:
    assert results.changes
    data = Measurements.of(results.measured, *map(read_table, results.paths.get("design", [])))
    return View(results.changes, data, list(results.titles.values()))


PLOTS = {
    "changed_features": lambda results: plot_changed_features(_view(results)),
    "lead_pairs": lambda results: plot_lead_pairs(_view(results)),
    "changing_block": lambda results: plot_changing_block(_view(results)),
}
