"""What permutations and resamples share: their seeds, their fits, and their batches."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nexon.errors import NexonWarning
from nexon.model.estimate import Estimate
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings
from nexon.progress import progress

#: The streams of random numbers, kept apart.
PERMUTATION, RESAMPLE, TUNING = range(3)

#: Named arrays that sum up one replicate's fit, or many along a first axis.
Summary = dict[str, Any]


def generator(seed: int, stream: int, number: int = 0) -> np.random.Generator:
    """A replicate's own random numbers, whichever batch it falls in."""
    return np.random.default_rng([seed, stream, number])


def cheapen(settings: Settings) -> Settings:
    """The quick procedure: the ridge start, and for the sampler one short chain."""
    sampling = replace(settings.sampling, chains=1, warmup=100, sweeps=200, ppi_error=0)
    return replace(settings, solver=replace(settings.solver, start="ridge"), sampling=sampling)


def refit(groups: Groups, settings: Settings, rng: np.random.Generator) -> Estimate:
    """A replicate's fit. Its warnings would repeat by the hundred, so only `converged` is kept of them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NexonWarning)
        return estimate(groups, replace(settings, seed=int(rng.integers(2**32))))


def run_batch(replicate: Callable[[int], Summary], numbers: Sequence[int], unit: str) -> Summary:
    summaries = []
    with progress(f"{unit.capitalize()}s from {numbers[0]}", len(numbers), unit) as tick:
        for number in numbers:
            summaries.append(replicate(number))
            tick()
    return {name: np.array([summary[name] for summary in summaries]) for name in summaries[0]}
