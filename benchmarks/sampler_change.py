"""Does the sampler see a change planted in real samples, and stay quiet when there is none?"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.model.estimate import Array, Estimate
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings

LEVELS, SAMPLES, SHUFFLED = 3, 150, 3

#: An edge is strong if its partial correlation is this large in the fit to the samples before the shuffle.
STRONG = (0.1, 0.15)


def _fit(groups: list[Array], features: list[str], seed: int, threads: int) -> Estimate:
    levels = np.arange(1.0, LEVELS + 1)
    cohort = Groups([normalise(values) for values in groups], levels, levels.tolist(), features)
    return estimate(cohort, Settings(method="gibbs", seed=seed), threads)


def _changed(fit: Estimate, name: str, among: NDArray[np.bool_]) -> dict[str, object]:
    """Pairs that are an edge at some levels only, and those that are likelier gained or lost than not."""
    assert fit.posterior
    differing = fit.adjacency.any(axis=0) & ~fit.adjacency.all(axis=0)
    likely = fit.posterior.gain + fit.posterior.loss > 0.5
    return {
        f"{name}_differing": np.triu(differing & among).sum(),
        f"{name}_likely": np.triu(likely & among).sum(),
    }


def shuffle_once(cohort: Groups, seed: int, threads: int) -> dict[str, object]:
    """Deal real samples to levels at random; fit; shuffle some proteins within the last level; fit again."""
    rng, pool = np.random.default_rng(seed), np.vstack(cohort.values)
    groups = np.split(rng.permutation(pool)[: min(LEVELS * SAMPLES, len(pool) // LEVELS * LEVELS)], LEVELS)
    before = _fit(groups, cohort.features, seed, threads)
    shuffled = np.zeros(len(cohort.features), dtype=bool)
    shuffled[rng.choice(len(shuffled), SHUFFLED, replace=False)] = True
    groups[-1][:, shuffled] = rng.permuted(groups[-1][:, shuffled], axis=0)
    after = _fit(groups, cohort.features, seed, threads)

    touched = np.triu(shuffled[:, None] | shuffled)
    size, lost = np.abs(before.partial_correlation).mean(axis=0), after.adjacency[0] & ~after.adjacency[-1]
    row: dict[str, object] = {"seed": seed, **_changed(before, "unshuffled", np.ones_like(touched))}
    for bar in STRONG:
        strong = touched & (size >= bar)
        row |= {f"edges_over_{bar}": strong.sum(), f"lost_over_{bar}": lost[strong].sum()}
        # The rest are found at no level, once a third of the samples that showed them are gone.
        row[f"kept_over_{bar}"] = after.adjacency[-1][strong].sum()
    return row | _changed(after, "others", ~touched) | {"converged": before.converged and after.converged}


def measure_change(cohort: Groups, seeds: Iterable[int], threads: int) -> pd.DataFrame:
    return pd.DataFrame(shuffle_once(cohort, seed, threads) for seed in seeds)
