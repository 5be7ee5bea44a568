"""Refit on subsamples drawn within each level, without replacement."""

from dataclasses import replace

import numpy as np

from nexon.analysis.robustness.replicates import RESAMPLE, Summary, generator, refit
from nexon.errors import InputError
from nexon.limits import MIN_LEVEL_SIZE
from nexon.model.normalise import normalise
from nexon.model.pairs import to_pairs
from nexon.model.procedure import Groups
from nexon.model.settings import Settings


def subsample_sizes(sizes: list[int], fraction: float, equal_size: bool) -> list[int]:
    """A fraction of each level; with `equal_size`, of the smallest, so that it varies like the others."""
    drawn = [round(fraction * (min(sizes) if equal_size else size)) for size in sizes]
    if min(drawn) < MIN_LEVEL_SIZE:
        raise InputError(
            f"A resample would have {min(drawn)} of the smallest level's {min(sizes)} samples, and needs at "
            f"least {MIN_LEVEL_SIZE}. Raise `robustness.fraction`, or merge that level with a neighbour."
        )
    if drawn == sizes:
        raise InputError("Every resample would be the whole cohort. Lower `robustness.fraction`.")
    return drawn


def resample(
    groups: Groups, how: str, sizes: list[int], settings: Settings, seed: int, number: int
) -> Summary:
    """Draw `sizes` samples from the levels, normalise them as `how` says, tune and fit."""
    rng = generator(seed, RESAMPLE, number)
    values = [
        normalise(own[np.sort(rng.choice(len(own), size, replace=False))], how)
        for own, size in zip(groups.values, sizes, strict=True)
    ]
    fit = refit(replace(groups, values=values), settings, rng)
    return {
        "edges": np.packbits(to_pairs(fit.adjacency), axis=-1),
        "degree": fit.adjacency.sum(axis=2),
        "sign": np.sign(to_pairs(fit.beta)).astype(np.int8),
        "sizes": fit.sizes,
        "converged": fit.converged,
    }
