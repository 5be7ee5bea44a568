"""The paper's algorithm: alternate the variational and maximisation steps until the ELBO settles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nexon.errors import InputError
from nexon.model.estimate import Array
from nexon.model.pairs import to_matrix
from nexon.model.settings import Prior, Solver
from nexon.model.threads import workers
from nexon.model.vbecm.bernoulli import Bernoulli
from nexon.model.vbecm.level import Network
from nexon.model.vbecm.probit import Probit

#: With fewer pairs a level's sweep is over before another thread has woken.
PAIRS_WORTH_A_THREAD = 5000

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


def fit_joint(
    groups: Sequence[Array],
    covariate: Array,
    spike: Array,
    prior: Prior = Prior(),
    solver: Solver = Solver(),
    threads: int = 1,
    watch: Watch = unwatched,
) -> JointFit:
    """The joint model, on each level's normalised samples."""
    count = groups[0].shape[1]
    pairs = count * (count - 1) // 2
    probit = Probit(pairs, np.array(covariate, dtype=float), prior)
    with workers(min(threads, len(groups)) if pairs >= PAIRS_WORTH_A_THREAD else 1) as each:
        networks = list(each(lambda values, nu: Network(values, nu, prior, solver.start), groups, spike))
        elbo, converged = _ascend(networks, probit, solver, each, watch)
    precision = np.array([network.precision for network in networks])
    del networks
    ppi, beta, zeta = map(to_matrix, (probit.ppi, probit.beta, probit.zeta))
    return JointFit(precision, ppi, beta, zeta, elbo, converged)


def fit_single(
    values: Array,
    spike: float,
    prior: Prior = Prior(),
    solver: Solver = Solver(),
    watch: Watch = unwatched,
) -> SingleFit:
    """The single-network model (SSL), on one level's normalised samples."""
    bernoulli = Bernoulli(values.shape[1])
    with workers(1) as each:
        network = Network(values, spike, prior, solver.start)
        elbo, converged = _ascend([network], bernoulli, solver, each, watch)
    return SingleFit(network.precision, to_matrix(bernoulli.ppi[0]), elbo, converged)


def _ascend(
    networks: list[Network],
    inclusion: Probit | Bernoulli,
    solver: Solver,
    each: Callable[..., Iterator[float]],
    watch: Watch,
) -> tuple[Array, bool]:
    """Returns the ELBO after each sweep, and whether it settled."""
    factor = np.empty_like(inclusion.ppi)

    def improve(level: int) -> float:
        networks[level].sweep(inclusion.ppi[level])
        return networks[level].evaluate(factor[level])

    elbo = [sum(map(Network.evaluate, networks, factor)) + inclusion.update(factor, solver.tol)]
    converged = False
    while not converged and len(elbo) <= solver.max_sweeps:
        levels = sum(each(improve, range(len(networks))))
        elbo.append(levels + inclusion.update(factor, solver.tol))
        if not np.isfinite(elbo[-1]):
            raise InputError(
                "The fit lost all numerical precision, as happens when features are on extreme scales. "
                "Z-score them (`normalise: zscore`), and use `start: ridge`."
            )
        converged = bool(abs(elbo[-1] - elbo[-2]) < solver.tol)
        watch(networks, inclusion.ppi)
    # Pairs with one pattern have nearly tied β, and users rank them: settle the digits that order them.
    elbo[-1] = levels + inclusion.update(factor, solver.tol * 1e-6)
    return np.array(elbo[1:]), converged
