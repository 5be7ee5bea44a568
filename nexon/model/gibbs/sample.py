"""Run the chains, and pool them into an estimate."""

import logging
import warnings
from collections.abc import Sequence

import numpy as np

from nexon.errors import ConvergenceWarning, InputError
from nexon.model.estimate import Array, Estimate, Label, Posterior
from nexon.model.gibbs.chain import ROUND, Chain, tail_divisor
from nexon.model.gibbs.diagnostics import PPI_ERROR_LIMIT, RHAT_LIMIT, fdr_threshold, ppi_error, rhat_and_ess
from nexon.model.gibbs.draws import Draws, intervals
from nexon.model.gibbs.patterns import probit
from nexon.model.gibbs.scaling import gaussian_scale, survey
from nexon.model.gibbs.settings import MAX_LEVELS, Sampling
from nexon.model.gibbs.slabs import slab_sizes
from nexon.model.threads import workers
from nexon.progress import progress

logger = logging.getLogger("nexon")

_FIRST_CHECK, _CHECK_EVERY = 20, 5  # rounds


def sample(
    groups: Sequence[Array],
    covariate: Array,
    *,
    levels: list[Label],
    features: list[str],
    sampling: Sampling,
    seed: int,
    threshold: float = 0.5,
    threads: int = 1,
) -> Estimate:
    """Sample the networks of `groups`: each level's centred samples, with NaN where a value is missing.

    The result depends on `seed`, and not on `threads`.
    """
    if not 2 <= len(groups) <= MAX_LEVELS:
        raise InputError(
            f"The sampler handles 2 to {MAX_LEVELS} levels, and there are {len(groups)}. "
            "Regroup the levels, or use the method vbecm."
        )
    covariate = np.asarray(covariate, dtype=float)
    sizes = np.array([len(group) for group in groups])
    with workers(1):
        scale, partners = survey(groups)
        scaled = [np.ascontiguousarray(group / unit) for group, unit in zip(groups, scale, strict=True)]
        prior, slabs = probit(tuple(covariate)), slab_sizes(sizes.sum())
        chains = [
            Chain(scaled, covariate, prior, slabs, partners, sampling.heavy_tails, rng)
            for rng in np.random.default_rng(seed).spawn(sampling.chains)
        ]
        trace, draws = _run(chains, sampling, threads)

    monitored = [
        *(f"edges_{level}" for level in levels),
        "changing_pairs",
        "edge_size",
        "carry",
        "tail_weight",
    ]
    rhat, ess = rhat_and_ess(trace)
    converged = _check(monitored, rhat, _ppi_error(chains), trace.shape[1] * ROUND)

    outcomes = np.zeros((len(groups) + 4, len(features), len(features)))
    outcomes[:, *np.tril_indices(len(features), -1)] = sum(c.outcomes().T for c in chains) / len(chains)
    outcomes += outcomes.swapaxes(1, 2)
    np.clip(outcomes[:-2], 0, 1, out=outcomes[:-2])
    ppi, (gain, loss, beta, zeta) = outcomes[:-4], outcomes[-4:]
    moments = sum(chain.sums.moments for chain in chains) / np.float64(len(chains) * trace.shape[1] * ROUND)
    chains.clear()
    precision = (np.tril(moments) + np.tril(moments, -1).swapaxes(1, 2)) / (
        scale[:, :, None] * scale[:, None]
    )
    if sampling.heavy_tails:
        # So that Ω is the inverse of the covariance, as it is for normal samples.
        tail = 1 / trace[..., -1]
        precision *= np.mean((tail - 2) / tail_divisor(tail))
    partial = np.triu(moments, 1) + np.triu(moments, 1).swapaxes(1, 2)
    gaussian = gaussian_scale(groups, precision, ppi)
    return Estimate(
        method="gibbs",
        levels=levels,
        features=features,
        covariate=covariate,
        sizes=sizes,
        precision=precision,
        ppi=ppi,
        beta=beta,
        zeta=zeta,
        spike=np.zeros(len(groups)),
        converged=converged,
        threshold=threshold if sampling.fdr is None else fdr_threshold(ppi, sampling.fdr),
        posterior=Posterior(
            partial, *intervals(draws, ppi.shape), gain, loss, monitored, trace, rhat, ess, gaussian
        ),
    )


def _run(chains: list[Chain], sampling: Sampling, threads: int) -> tuple[Array, list[Draws]]:
    """Advance the chains in step until they agree closely or reach the cap. Return the trace and draws."""
    warmup, most = -(-sampling.warmup // ROUND), max(-(-sampling.sweeps // ROUND), 1)
    draws = [Draws(len(chains)) for _ in chains]
    trace: list[list[Array]] = []

    def keep(chain: Chain, store: Draws) -> Array:
        chain.step()
        store.add(chain.state.precision)
        return chain.monitor()

    with workers(threads) as each, progress("Sampling", warmup + most, "round") as tick:
        for done in range(warmup):
            list(each(Chain.step, chains, [max(1 - 3 * done / warmup, 0)] * len(chains)))
            tick()
        for chain in chains:
            chain.forget()
        for done in range(1, most + 1):
            trace.append(list(each(keep, chains, draws)))
            tick()
            if done >= _FIRST_CHECK and done % _CHECK_EVERY == 0 and _ppi_error(chains) < sampling.ppi_error:
                rhat, _ = rhat_and_ess(np.stack(trace, axis=1))
                if not (rhat > RHAT_LIMIT).any():
                    break
    return np.stack(trace, axis=1), draws


def _ppi_error(chains: list[Chain]) -> float:
    return ppi_error(np.array([chain.outcomes()[:, :-4] for chain in chains]))


def _check(monitored: list[str], rhat: Array, error: float, sweeps: int) -> bool:
    """Whether the chains agree. Warn if they do not."""
    logger.info("Kept %d sweeps a chain; the uncertain PPIs have a Monte Carlo error of %.3f.", sweeps, error)
    faults = [
        f"R-hat is {r:.2f} for {name}" for name, r in zip(monitored, rhat, strict=True) if r > RHAT_LIMIT
    ]
    if error > PPI_ERROR_LIMIT:
        faults.append(f"the uncertain PPIs have a Monte Carlo error of {error:.2f}")
    if faults:
        warnings.warn(
            f"The sampler's chains disagree after {sweeps:,} sweeps: {'; '.join(faults)}. Another seed may "
            "give other edges. Raise the sampler's `warmup` and `sweeps`.",
            ConvergenceWarning,
            stacklevel=3,
        )
    return not faults
