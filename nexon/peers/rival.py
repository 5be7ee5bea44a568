"""What a rival method finds. A is the number of levels and P that of features."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array, Label


@dataclass(frozen=True, eq=False, repr=False)
class Networks:
    """One network per level. All but `precision` have a zero diagonal. A method may give None."""

    adjacency: NDArray[np.bool_]  #: (A, P, P) the edges, by the method's own rule
    #: (A, P, P) ranks the pairs: a PPI for GraphR and covdepGE, κ for mGHS, |partial correlation| for SSJGL
    score: Array
    converged: bool  #: whether it met its stopping rule; mGHS has none, and runs a fixed number of sweeps
    partial_correlation: Array | None = None  #: (A, P, P)
    precision: Array | None = None  #: (A, P, P) Ω, of SSJGL and mGHS
    #: (P, P) GraphR's slope of Ω on the z-scored covariate. If positive, the partial correlation falls
    beta: Array | None = None
    beta_ppi: Array | None = None  #: (P, P) GraphR's probability that this slope is not zero


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rival(Networks):
    """A rival's networks, with the names of their levels and features."""

    method: str
    levels: list[Label]
    features: list[str]

    def __repr__(self) -> str:
        counts = self.adjacency.sum(axis=(1, 2)) // 2
        edges = ", ".join(f"{level}: {count}" for level, count in zip(self.levels, counts, strict=True))
        state = "" if self.converged else ", NOT converged"
        return f"nexon.peers: {self.method}, {len(self.features)} features{state}\nEdges by level: {edges}"


def standardised(covariate: Array, sizes: Array) -> Array:
    """Each level's value once the covariate is z-scored over the samples."""
    centred = covariate - np.average(covariate, weights=sizes)
    return centred / np.sqrt(sizes @ centred**2 / (sizes.sum() - 1))


def moments(groups: list[Array]) -> tuple[Array, Array]:
    """Each level's scatter matrix S and number of samples n."""
    return np.array([values.T @ values for values in groups]), np.array([float(len(g)) for g in groups])
