"""The settings of each method, with their defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from nexon.model.gibbs.settings import Sampling


@dataclass(frozen=True)
class Prior:
    """Hyperparameters of the paper's model."""

    slab: float = 100.0  #: ν1, a standard deviation
    diagonal_rate: float = 2.0  #: λ
    zeta_mean: float = -2.0  #: n0
    zeta_variance: float = 5.0  #: t0²
    beta_shape: float = 2.0  #: α_σ
    beta_rate: float = 2.0  #: β_σ


@dataclass(frozen=True)
class Solver:
    """Where the paper's algorithm starts, and when it stops."""

    start: str = "ridge"
    tol: float = 1e-3  #: on the change in the ELBO over one sweep
    max_sweeps: int = 5000


@dataclass(frozen=True)
class Grid:
    """The values of ν0 among which BIC_γ chooses."""

    low: float = 0.02
    high: float = 0.2
    points: int = 30
    gamma: float = 0.5
    full: bool = False  #: fit every value, even those that cannot win
    extend: bool = True  #: go on past an end of the grid while that end is best

    @property
    def ratio(self) -> float:
        """Of each value to the one below it."""
        return float((self.high / self.low) ** (1 / (self.points - 1)))


@dataclass(frozen=True)
class Settings:
    """Everything that decides a fit, besides the data."""

    method: str = "vbecm"
    spike: tuple[float, ...] | None = None  #: ν0 for each level, or one for all; None tunes it
    expected_edges: tuple[float, float] | None = None  #: mean and variance of the edge count, for n0 and t0²
    threshold: float = 0.5
    seed: int = 0
    impute: str = "median"  #: how the cohort's gaps were filled
    prior: Prior = field(default_factory=Prior)
    solver: Solver = field(default_factory=Solver)
    grid: Grid = field(default_factory=Grid)
    sampling: Sampling = field(default_factory=Sampling)

    @property
    def samples_gaps(self) -> bool:
        """The median only stands in for a gap. Any other filling says something of it, and is kept."""
        return self.method == "gibbs" and self.impute == "median"

    @classmethod
    def from_config(cls, sections: Mapping[str, Mapping[str, Any]]) -> Self:
        """From a config's `model`, `tuning`, `sampler` and `prepare`. What is absent keeps its default."""
        model = dict(sections.get("model", {}))
        model.pop("ensemble", None)  # a number of fits, which decides nothing about any one
        prior, solver = (
            {f.name: model.pop(f.name) for f in fields(k) if f.name in model} for k in (Prior, Solver)
        )
        if (spike := model.get("spike")) is not None:
            model["spike"] = tuple(spike) if isinstance(spike, list) else (spike,)
        if edges := model.get("expected_edges"):
            model["expected_edges"] = (edges["mean"], edges["variance"])
        return cls(
            **model,
            impute=sections.get("prepare", {}).get("impute", cls.impute),
            prior=Prior(**prior),
            solver=Solver(**solver),
            grid=Grid(**sections.get("tuning", {})),
            sampling=Sampling(**sections.get("sampler", {})),
        )
