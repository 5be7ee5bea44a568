"""The paper's algorithm (its section "Variational inference algorithm"), with one function an update.

    In the paper                       Joint model              Single-network model (SSL)
    q(δ, z), q(ζ), q(β)                Probit.update_pairs      Bernoulli.update_pairs: q(δ)
    q(σ⁻²)                             Probit.update_shared     Bernoulli.update_shared: q(ρ)
    conditional maximisation of Ω      Network.update_precision
    the ELBO                           Network.evaluate, plus Probit.bound or Bernoulli.bound

Ω speaks to the rest only through each pair's Bayes factor of slab against spike, and hears only its PPI.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from nexon.errors import InputError
from nexon.model.estimate import Array
from nexon.model.pairs import to_matrix
from nexon.model.settings import Prior, Solver
from nexon.model.threads import workers
from nexon.model.vbecm.bernoulli import Bernoulli
from nexon.model.vbecm.fits import JointFit, SingleFit, Watch, unwatched
from nexon.model.vbecm.level import Network
from nexon.model.vbecm.probit import Probit

#: With fewer pairs a level's sweep is over before another thread has woken.
PAIRS_WORTH_A_THREAD = 5000

MAX_PASSES = 1000


def ascend(
    networks: list[Network],
    inclusion: Probit | Bernoulli,
    solver: Solver,
    each: Callable[..., Iterator[float]],
    watch: Watch,
) -> tuple[Array, bool]:
    """Alternate the two steps. Returns the ELBO after each sweep, and whether it settled."""
    bayes_factors = np.empty_like(inclusion.ppi)

    def maximisation_step(level: int) -> float:
        networks[level].update_precision(inclusion.ppi[level])
        return networks[level].evaluate(bayes_factors[level])

    def variational_step(tol: float) -> float:
        for _ in range(MAX_PASSES):
            inclusion.update_pairs(bayes_factors, tol)
            if inclusion.update_shared(tol):
                break
        return inclusion.bound(bayes_factors)

    elbo = [sum(map(Network.evaluate, networks, bayes_factors)) + variational_step(solver.tol)]
    converged = False
    while not converged and len(elbo) <= solver.max_sweeps:
        levels = sum(each(maximisation_step, range(len(networks))))
        elbo.append(levels + variational_step(solver.tol))
        if not np.isfinite(elbo[-1]):
            raise InputError(
                "The fit lost all numerical precision, as happens when features are on extreme scales. "
                "Z-score them (`normalise: zscore`), and use `start: ridge`."
            )
        converged = bool(abs(elbo[-1] - elbo[-2]) < solver.tol)
        watch(networks, inclusion.ppi)
    # Pairs with one pattern have nearly tied β, and users rank them: settle the digits that order them.
    elbo[-1] = levels + variational_step(solver.tol * 1e-6)
    return np.array(elbo[1:]), converged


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
        elbo, converged = ascend(networks, probit, solver, each, watch)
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
        elbo, converged = ascend([network], bernoulli, solver, each, watch)
    return SingleFit(network.precision, to_matrix(bernoulli.ppi[0]), elbo, converged)
