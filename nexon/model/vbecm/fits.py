"""What the paper's algorithm returns, and what it shows on the way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from nexon.model.estimate import Array
from nexon.model.vbecm.level import Network

#: Is shown the levels and their PPIs after each sweep.
Watch = Callable[[Sequence[Network], Array], object]


def unwatched(networks: Sequence[Network], ppi: Array) -> None:
    pass


@dataclass(frozen=True, eq=False)
class JointFit:
    precision: Array  #: (A, P, P)
    ppi: Array  #: (A, P, P)
    beta: Array  #: (P, P)
    zeta: Array  #: (P, P)
    elbo: Array
    converged: bool


@dataclass(frozen=True, eq=False)
class SingleFit:
    precision: Array  #: (P, P)
    ppi: Array  #: (P, P)
    elbo: Array
    converged: bool
