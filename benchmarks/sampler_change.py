"""Does the sampler see a change planted in real samples, and stay quiet when there is none?"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.sampler_release import release_fits
from nexon.model.estimate import Array, Estimate
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings

LEVELS, SAMPLES, SHUFFLED = 3, 150, 3

#: An edge is strong if its partial correlation is this large in the fit to the samples before the shuffle.
STRONG = (0.1, 0.15)


def _cohort(groups: list[Array], features: list[str]) -> Groups:
    levels = np.arange(1.0, LEVELS + 1)
    return Groups([normalise(values) for values in groups], levels, levels.tolist(), features)


def _changed(fit: Estimate, name: str, among: NDArray[np.bool_]) -> dict[str, object]:
    """Pairs that are an edge at some levels only, and those that are likelier gained or lost than not."""
    assert fit.posterior
    differing = fit.adjacency.any(axis=0) & ~fit.adjacency.all(axis=0)
    likely = fit.posterior.gain + fit.posterior.loss > 0.5
    return {
        f"{name}_differing": np.triu(differing & among).sum(),
        f"{name}_likely": np.triu(likely & among).sum(),
    }


def deal(cohort: Groups, seed: int) -> tuple[Groups, Groups, NDArray[np.bool_]]:
    """Real samples at random levels; the same with some proteins shuffled in the last; and their pairs."""
    rng, pool = np.random.default_rng(seed), np.vstack(cohort.values)
    groups = np.split(rng.permutation(pool)[: min(LEVELS * SAMPLES, len(pool) // LEVELS * LEVELS)], LEVELS)
    before = _cohort(groups, cohort.features)
    shuffled = np.zeros(len(cohort.features), dtype=bool)
    shuffled[rng.choice(len(shuffled), SHUFFLED, replace=False)] = True
    groups[-1][:, shuffled] = rng.permuted(groups[-1][:, shuffled], axis=0)
    return before, _cohort(groups, cohort.features), np.triu(shuffled[:, None] | shuffled)


def measure_change(cohort: Groups, seeds: Sequence[int], threads: int) -> pd.DataFrame:
    """A row for each deal, and their sum."""
    deals, rows = [deal(cohort, seed) for seed in seeds], []
    release = [ppi > 0.5 for ppi, _ in release_fits([shuffled for _, shuffled, _ in deals])]
    for index, (seed, (*cohorts, touched)) in enumerate(zip(seeds, deals, strict=True)):
        before, after = (estimate(own, Settings(method="gibbs", seed=seed), threads) for own in cohorts)
        row: dict[str, object] = {"seed": seed, **_changed(before, "unshuffled", np.ones_like(touched))}
        for bar in STRONG:
            strong = touched & (np.abs(before.partial_correlation).mean(axis=0) >= bar)
            row |= {f"edges_over_{bar}": strong.sum(), f"lost_over_{bar}": _lost(after.adjacency, strong)}
            # The rest are found at no level, once a third of the samples that showed them are gone.
            row[f"kept_over_{bar}"] = after.adjacency[-1][strong].sum()
            if release:
                row[f"lost_over_{bar}_1.0.0"] = _lost(release[index], strong)
        converged = int(before.converged) + int(after.converged)
        rows.append(row | _changed(after, "others", ~touched) | {"fits_converged": converged})
    return pd.DataFrame([*rows, {**pd.DataFrame(rows).sum(), "seed": "all"}])


def _lost(adjacency: NDArray[np.bool_], among: NDArray[np.bool_]) -> int:
    return int((adjacency[0] & ~adjacency[-1])[among].sum())
