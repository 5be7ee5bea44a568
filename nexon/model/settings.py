"""The settings of each method, with their defaults."""

from dataclasses import dataclass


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
