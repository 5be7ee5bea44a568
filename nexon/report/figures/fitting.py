"""The figures of how the fit went: its tuning and its convergence."""

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from nexon.model.estimate import Posterior
from nexon.report.figures.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILLION, notice, panels
from nexon.report.results import Results
from nexon.report.words import count, series, shorten

_MOST_TRACES, _MOST_DRAWS = 6, 1000


def plot_tuning(results: Results) -> Figure:
    tuning = results["tuning"]
    if (tuning["status"] == "fixed").all():
        given = series(f"{spike:.3g}" for spike in tuning["spike"])
        return notice("ν₀ was not tuned", f"The config fixes it at {given}.")
    figure, grid = panels(len(results.titles), 1.95)
    for axes, (level, title), used in zip(grid, results.titles.items(), results.estimate.spike, strict=True):
        tried = tuning[tuning["level"] == level].sort_values("spike")
        scored = tried[np.isfinite(tried["bic"])]
        best = tried[tried["selected"]].iloc[0]
        axes.plot(scored["spike"], scored["bic"], "o-", c=BLUE, ms=2, label="Fit of this level alone")
        axes.plot(best["spike"], best["bic"], "D", c=VERMILLION, ms=4.5, label="Chosen")
        unscored, along = tried.drop(scored.index), axes.get_xaxis_transform()
        abandoned = unscored["status"] == "abandoned"
        for spikes, height, mark, label in [
            (unscored["spike"][~abandoned], 0.03, "|", "Passed over, with no BIC"),
            (unscored["spike"][abandoned], 0.95, "^", "Abandoned as too dense"),
        ]:
            if len(spikes):
                axes.plot(spikes, [height] * len(spikes), mark, c=GREY, ms=4, transform=along, label=label)
        if used > 1.01 * best["spike"]:
            axes.axvline(used, c=VERMILLION, ls="--", lw=0.8, label="Raised for the joint fit")
        axes.set(xscale="log", xlabel="Spike standard deviation ν₀", ylabel="Extended BIC")
        _plain_log_ticks(axes.xaxis, (1, 2, 5) if np.ptp(np.log10(tried["spike"])) < 1.6 else (1, 3))
        axes.margins(y=0.1)
        axes.locator_params("y", nbins=5)
        axes.set_title(f"{shorten(title)}\nν₀ = {best['spike']:.3g}: {count(best['edges'], 'edge')}")
    marks = {line.get_label(): line for axes in grid for line in axes.lines}
    figure.legend(handles=list(marks.values()), loc="outside lower center", ncols=3)
    return figure


def plot_convergence(results: Results) -> Figure:
    estimate = results.estimate
    if estimate.posterior:
        return _plot_traces(estimate.posterior)
    elbo = estimate.elbo
    sweeps = np.arange(1, len(elbo) + 1)
    figure, (bound, change) = panels(2, 2.2, margin=0)
    outcome = "Converged" if estimate.converged else "NOT converged: stopped"
    bound.plot(sweeps, elbo, color=BLUE)
    bound.set(title=f"{outcome} after {count(len(elbo), 'sweep')}", ylabel="ELBO, up to a constant")
    rose = np.diff(elbo) > 0
    change.plot(sweeps[1:], np.where(rose, np.diff(elbo), np.nan), color=BLUE)
    change.set(title="Gain in each sweep", ylabel="Rise of the ELBO")
    if rose.any():
        change.set_yscale("log")
        _plain_log_ticks(change.yaxis, (1,))
    for axes in (bound, change):
        axes.set_xlabel("Sweep")
        axes.locator_params("x", integer=True, nbins=6)
    return figure


def _plot_traces(posterior: Posterior) -> Figure:
    """The quantities on which the chains agree least, since those decide whether to trust the fit."""
    worst = np.argsort(-np.nan_to_num(posterior.rhat), kind="stable")[:_MOST_TRACES]
    chains, draws, _ = posterior.trace.shape
    shown = np.arange(0, draws, -(-draws // _MOST_DRAWS))
    colours = [BLUE, ORANGE, GREEN, PURPLE, SKY, INK]
    figure, grid = panels(len(worst), 1.65)
    for axes, quantity in zip(grid, worst, strict=True):
        axes.set_prop_cycle(color=colours)
        lines = axes.plot(shown + 1, posterior.trace[:, shown, quantity].T, linewidth=0.6, alpha=0.75)
        scores = f"R-hat {posterior.rhat[quantity]:.2f}, ESS {posterior.ess[quantity]:,.0f}"
        axes.set(
            title=f"{shorten(posterior.monitored[quantity].replace('_', ' '), 26)}\n{scores}",
            xlabel="Recorded draw",
        )
        axes.locator_params(nbins=4)
    if chains <= len(colours):
        names = [f"Chain {chain + 1}" for chain in range(chains)]
        legend = figure.legend(lines, names, loc="outside lower center", ncols=chains)
        for line in legend.get_lines():
            line.set_linewidth(1.5)
    return figure


def _plain_log_ticks(axis: Axis, steps: tuple[int, ...]) -> None:
    """Matplotlib's own labels for a log scale are mathtext, which is switched off."""
    axis.set_major_locator(LogLocator(subs=steps, numticks=7))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())
