"""`nexon.fit`, `nexon.load`, and the `Fit` that they return."""

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from nexon.analysis.edges import beta_table, edge_table
from nexon.api.options import (
    check_choice,
    check_count,
    check_grid,
    check_moments,
    check_number,
    check_numbers,
    check_prior,
    check_sampling,
)
from nexon.api.samples import make_groups
from nexon.errors import InputError
from nexon.files import PathLike
from nexon.messages import warn
from nexon.model.estimate import Array, Estimate, Label
from nexon.model.gibbs.settings import Sampling
from nexon.model.ignored import IN_PYTHON, ignored_settings
from nexon.model.normalise import NORMALISATIONS
from nexon.model.procedure import estimate
from nexon.model.settings import Grid, Prior, Settings, Solver
from nexon.model.threads import available_cores
from nexon.storage import read_fit, write_fit

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure


class Fit(Estimate):
    """A fitted model: the arrays of an `Estimate`, and ways to look at them."""

    @classmethod
    def _of(cls, result: Estimate) -> Self:
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    def edges(self) -> pd.DataFrame:
        """One row per level and edge, as in edges.tsv."""
        return edge_table(self)

    def pairs(self) -> pd.DataFrame:
        """One row per pair, with its β and its on/off pattern over the levels, as in beta.tsv."""
        return beta_table(self)

    def graph(self, level: Label) -> "nx.Graph":
        """One level's network. Its edges carry `ppi` and `partial_correlation`."""
        from nexon.analysis.graphs import level_graph

        for index, name in enumerate(self.levels):
            if level in (name, str(name)) or str(level) == name:
                return level_graph(self, index)
        raise InputError(f"This fit has no level {level!r}. Its levels are {self.levels}.")

    def plot(self) -> "Figure":
        """The networks side by side, on one layout."""
        from nexon.report.figures.networks import plot_networks

        return plot_networks(self)

    def save(self, path: PathLike) -> None:
        """Write an .npz file that `nexon.load` opens, in this release and every later one."""
        write_fit(self, path)

    def __repr__(self) -> str:
        table = pd.DataFrame({"level": self.levels, "samples": self.sizes})
        table["edges"] = self.adjacency.sum(axis=(1, 2)) // 2
        if self.posterior is None:
            table["spike"] = self.spike.round(4)
        state = "converged" if self.converged else "NOT converged"
        heading = f"nexon.Fit: {self.method}, {len(self.features)} features, {state}"
        return f"{heading}\n{table.to_string(index=False)}"


def fit(
    X: Any,
    level: Any,
    spike: float | Sequence[float] | Array | None = None,
    method: str = "vbecm",
    start: str = Solver.start,
    tol: float = Solver.tol,
    seed: int = 0,
    *,
    normalise: str = "zscore",
    threshold: float = Settings.threshold,
    max_sweeps: int = Solver.max_sweeps,
    expected_edges: tuple[float, float] | None = None,
    prior: Prior | None = None,
    grid: Grid | None = None,
    sampling: Sampling | None = None,
    threads: int | None = None,
) -> Fit:
    """Estimate one network per level of an ordered covariate.

    Args:
        X: Samples by features, as an array or DataFrame. Only "gibbs" accepts missing values.
        level: One per sample: numbers are the covariate's values, and an ordered categorical counts 1..A.
        spike: ν0 for each level, or one for all. None tunes each level by BIC, and raises the values,
            with a warning, if the joint fit then stays dense.
        method: "vbecm", the paper's algorithm; "gibbs", the sampler; or "ssl", each level on its own.
        start: "ridge", or the R package's start, "authors".
        tol: Stop when a sweep changes the ELBO by less than this.
        seed: Of the sampler. The other methods are deterministic.
        normalise: Within level: "zscore", "centre" or "rank".
        threshold: A pair is an edge where its PPI is above this.
        max_sweeps: A fit that reaches this cap warns, and has `converged` False.
        expected_edges: Prior mean and variance of a level's edge count, which replace n0 and t0².
        prior: The other hyperparameters, as a `nexon.Prior`.
        grid: The values of ν0 to tune over, as a `nexon.Grid`.
        sampling: The sampler's chains, length and false discovery rate, as a `nexon.Sampling`.
        threads: All cores by default. The result does not depend on it.

    Warns:
        NexonWarning: Of faults in the data, and of any option that `method` does not read.

    Raises:
        InputError: With the place of the fault, and the way out.
    """
    if method == "gibbs" and (spike is not None or expected_edges is not None):
        raise InputError('method="gibbs" learns its own prior. Leave out `spike` and `expected_edges`.')
    if method != "gibbs" and sampling is not None:
        raise InputError('`sampling` is for method="gibbs". Choose that method, or leave it out.')
    settings = Settings(
        method=check_choice("method", method, ("vbecm", "gibbs", "ssl")),
        spike=None if spike is None else check_numbers("spike", spike),
        expected_edges=None if expected_edges is None else check_moments(expected_edges),
        threshold=check_number("threshold", threshold, below=1),
        seed=check_count("seed", seed, least=0),
        prior=check_prior(prior),
        solver=Solver(
            check_choice("start", start, ("ridge", "authors")),
            check_number("tol", tol),
            check_count("max_sweeps", max_sweeps),
        ),
        grid=check_grid(grid),
        sampling=check_sampling(sampling),
    )
    for message in ignored_settings(settings, IN_PYTHON):
        warn(message)
    threads = available_cores() if threads is None else check_count("threads", threads)
    groups = make_groups(
        X, level, check_choice("normalise", normalise, NORMALISATIONS), method == "gibbs", method
    )
    return Fit._of(estimate(groups, settings, threads))


def load(path: PathLike) -> Fit:
    """Open a fit.npz, from the workflow or from `Fit.save`."""
    return Fit._of(read_fit(path))
