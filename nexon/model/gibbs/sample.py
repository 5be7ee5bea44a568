"""Run the chains, and pool them into an estimate."""

import logging
import warnings
from collections.abc import Sequence

import numpy as np

from nexon.errors import ConvergenceWarning, InputError, NexonWarning
from nexon.messages import listing
from nexon.model.estimate import Array, Estimate, Label, Posterior
from nexon.model.gibbs.chain import ROUND, Chain
from nexon.model.gibbs.diagnostics import (
    PPI_ERROR_LIMIT,
    RHAT_LIMIT,
    disagreeing,
    fdr_threshold,
    patience,
    ppi_error,
    precise_enough,
    rhat_and_ess,
    tolerated,
    wavering,
)
from nexon.model.gibbs.draws import Draws, intervals
from nexon.model.gibbs.patterns import probit
from nexon.model.gibbs.samples import tail_divisor
from nexon.model.gibbs.scaling import gaussian_scale, survey, tied_share
from nexon.model.gibbs.settings import MAX_LEVELS, Sampling
from nexon.model.gibbs.slabs import slab_sizes, slab_table
from nexon.model.threads import workers
from nexon.progress import progress

logger = logging.getLogger("nexon")

_FIRST_CHECK, _CHECK_EVERY = 20, 4  # rounds
_SETTLED = 0.7  # of the warmup: until then, many courses are only left over from its start
_MOST_TIED = 0.2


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
    heavy_tails = sampling.heavy_tails and not _too_tied(groups, levels)
    with workers(1):
        scale, targets = survey(groups)
        scaled = [np.ascontiguousarray(group / unit) for group, unit in zip(groups, scale, strict=True)]
        prior, slabs = probit(tuple(covariate)), slab_table(covariate, slab_sizes(sizes.sum()), sizes.sum())
        chains = [
            Chain(scaled, prior, slabs, targets, heavy_tails, rng)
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
        converged = _check(monitored, trace, rhat, _ppis(chains), features)

        ppi, gain, loss, beta, zeta = _pool_outcomes(chains, len(features))
        precision, partial = _pool_moments(chains, scale)
        chains.clear()
        if heavy_tails:
            # So that Ω is the inverse of the t distribution's covariance, as it is for normal samples.
            tail = 1 / trace[..., -1]
            precision *= np.mean((tail - 2) / tail_divisor(tail))
        lower, upper = intervals(draws, ppi.shape)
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
        posterior=Posterior(partial, lower, upper, gain, loss, monitored, trace, rhat, ess, gaussian),
    )


def _too_tied(groups: Sequence[Array], levels: list[Label]) -> bool:
    """Whether t tails would go wrong, with a warning if so.

    A sample that sits on the tied value of most features looks as if it had a tiny variance. It gets a huge
    weight, and its likeness to others like it makes edges everywhere.
    """
    shares = [tied_share(group) for group in groups]
    if max(shares) <= _MOST_TIED:
        return False
    warnings.warn(
        f"In level {levels[int(np.argmax(shares))]}, {max(shares):.0%} of the values repeat their feature's "
        "most common value, as zeros, floors and imputed values do. Heavy tails would turn such ties into "
        "false edges, so the sampler takes the samples as normal. If these values were not measured, mark "
        "them as missing; otherwise set the sampler's `heavy_tails` to false.",
        NexonWarning,
        stacklevel=3,
    )
    return True


def _pool_outcomes(chains: list[Chain], features: int) -> tuple[Array, ...]:
    """The PPIs, the probabilities of gain and loss, β and ζ, as symmetric matrices."""
    means = np.asarray(sum(chain.outcomes().T for chain in chains)) / len(chains)
    # Two moves each count a part of a pair's probability, so by chance the parts can come to just over one.
    means[:-2] /= np.maximum(means[:-2].max(axis=0), 1)
    outcomes = np.zeros((len(means), features, features))
    outcomes[:, *np.tril_indices(features, -1)] = means
    outcomes += outcomes.swapaxes(1, 2)
    return outcomes[:-4], *outcomes[-4:]


def _pool_moments(chains: list[Chain], scale: Array) -> tuple[Array, Array]:
    """The mean of Ω, in the samples' units, and the mean partial correlations."""
    moments = sum(chain.sums.moments for chain in chains) / np.float64(len(chains) * chains[0].rounds * ROUND)
    precision = np.tril(moments) + np.tril(moments, -1).swapaxes(1, 2)
    partial = np.triu(moments, 1)
    return precision / (scale[:, :, None] * scale[:, None]), partial + partial.swapaxes(1, 2)


def _run(chains: list[Chain], sampling: Sampling, threads: int) -> tuple[Array, list[Draws]]:
    """Advance the chains in step until they agree closely or reach the cap. Return the trace and draws."""
    warmup, most = (-(-sweeps // 10) * 10 // ROUND for sweeps in (sampling.warmup, max(sampling.sweeps, 1)))
    draws = [Draws(len(chains)) for _ in chains]
    trace: list[list[Array]] = []

    def keep(chain: Chain, store: Draws) -> Array:
        chain.step()
        store.add(chain.network.precision)
        return chain.monitor()

    with workers(threads) as each, progress("Sampling", warmup + most, "round") as tick:
        for done in range(warmup):
            list(each(Chain.warm, chains, [1 - done / warmup] * len(chains)))
            if done > _SETTLED * warmup:
                for chain in chains:
                    chain.share_courses()
            tick()
        for chain in chains:
            chain.forget()
        check, errors = _FIRST_CHECK, {}
        for done in range(1, most + 1):
            trace.append(list(each(keep, chains, draws)))
            for chain in chains:
                chain.share_courses()
            tick()
            if done < check:
                continue
            check += max(_CHECK_EVERY, done // 10)
            ppis = _ppis(chains)
            errors[done * ROUND] = ppi_error(ppis)
            patient = done * ROUND < patience(sampling.sweeps, len(chains[0].network.labels))
            if precise_enough(errors, sampling.ppi_error) and not (patient and len(wavering(ppis))):
                so_far, error = np.stack(trace, axis=1), tolerated(sampling.ppi_error, done * ROUND)
                apart = disagreeing(so_far, rhat_and_ess(so_far)[0], ppis, error)
                apart[ppis.shape[2]] &= patient  # the count of changing pairs
                if not apart.any():
                    break
    return np.stack(trace, axis=1), draws


def _ppis(chains: list[Chain]) -> Array:
    """(chains, pairs, A)"""
    return np.array([chain.outcomes()[:, :-4] for chain in chains])


def _check(monitored: list[str], trace: Array, rhat: Array, ppis: Array, features: list[str]) -> bool:
    """Whether the chains agree. Warn if they do not."""
    sweeps, error = trace.shape[1] * ROUND, ppi_error(ppis)
    if len(trace) > 1:
        logger.info(
            "Kept %d sweeps a chain; the uncertain PPIs have a Monte Carlo error of %.3f.", sweeps, error
        )
    apart = disagreeing(trace, rhat, ppis, PPI_ERROR_LIMIT)
    faults = [f"R-hat is {rhat[k]:.2f} for {monitored[k]}" for k in np.flatnonzero(apart)]
    if passed := [monitored[k] for k in np.flatnonzero((rhat > RHAT_LIMIT) & ~apart)]:
        logger.info(
            "R-hat is above %s for %s, but the chains' means are too close for that to move the PPIs far.",
            RHAT_LIMIT,
            ", ".join(passed),
        )
    if doubtful := [features[k] for k in wavering(ppis)]:
        faults.append(f"they differ on which edges change at {listing(doubtful)}")
    if error > PPI_ERROR_LIMIT:
        faults.append(f"the uncertain PPIs have a Monte Carlo error of {error:.2f}")
    if faults:
        warnings.warn(
            f"The sampler's chains disagree after {sweeps:,} sweeps: {'; '.join(faults)}. Another seed may "
            "give other edges. Raise the sampler's `chains`, `warmup` and `sweeps`, and check any change "
            "against the score tests, which need no chains.",
            ConvergenceWarning,
            stacklevel=3,
        )
    return not faults
