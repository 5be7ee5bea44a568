"""Moves on the prior odds that a pair is linked: a base, and an effect for each feature."""

import math

import numpy as np
from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.state import Labels
from nexon.model.kernels.jit import kernel

HUB_FREEDOM = 3.0  #: hub effects are Student t, so that a few features may have very many edges
HUB_LOG_SCALE, HUB_LOG_SCALE_SD = -1.0, 0.7  #: the normal prior of the log of their scale


@kernel
def update_odds(labels: Labels, hub: Array, odds: Array, centre: float, slack: float, rng: Generator) -> None:
    """Metropolis steps for each hub effect, for their scale, and for the base."""
    features = len(hub)
    degree, activity = np.zeros(features), np.zeros(features)
    for i in range(features):
        activity[i] = math.exp(odds[0] / 2 + hub[i])
        for k in range(features):
            degree[i] += labels[i, k, 0] != 0

    def normaliser(own: float, count: int) -> float:
        """The sum of log(1 + odds) against the first `count` features, with few logarithms."""
        total, running = 0.0, 1.0
        for k in range(count):
            running *= 1 + own * activity[k]
            if running > 1e100:
                total, running = total + math.log(running), 1.0
        return total + math.log(running)

    def hub_prior(value: float, log_scale: float) -> float:
        return (
            -(HUB_FREEDOM + 1) / 2 * math.log1p((value * math.exp(-log_scale)) ** 2 / HUB_FREEDOM) - log_scale
        )

    def hyperprior(base: float, log_scale: float) -> float:
        return -(((base - centre) / slack) ** 2 + ((log_scale - HUB_LOG_SCALE) / HUB_LOG_SCALE_SD) ** 2) / 2

    links = 0.0
    for i in range(features):
        links += degree[i] / 2
        step = 2 * rng.standard_normal() / math.sqrt(degree[i] + math.exp(-2 * odds[1]))
        own, activity[i] = activity[i], 0
        ratio = degree[i] * step + normaliser(own, features) - normaliser(own * math.exp(step), features)
        ratio += hub_prior(hub[i] + step, odds[1]) - hub_prior(hub[i], odds[1])
        if rng.random() < math.exp(ratio):
            hub[i] += step
            own *= math.exp(step)
        activity[i] = own

    step = 2 * rng.standard_normal() / math.sqrt(features)
    ratio = hyperprior(odds[0], odds[1] + step) - hyperprior(odds[0], odds[1])
    for i in range(features):
        ratio += hub_prior(hub[i], odds[1] + step) - hub_prior(hub[i], odds[1])
    if rng.random() < math.exp(ratio):
        odds[1] += step

    # Stretching all effects with their scale helps where the data say little of each. Turn 0 only measures.
    current = -np.inf
    for turn in range(3):
        shift = 2 * rng.standard_normal() / math.sqrt(1 + links) if turn == 1 else 0.0
        stretch = 2 * rng.standard_normal() / math.sqrt(features) if turn == 2 else 0.0
        proposed = hyperprior(odds[0] + shift, odds[1] + stretch)
        for i in range(features):
            own = (odds[0] + shift) / 2 + hub[i] * math.exp(stretch)
            activity[i] = math.exp(own)
            proposed += degree[i] * own - normaliser(activity[i], i)
        if rng.random() < math.exp(proposed - current):
            current = proposed
            odds[0] += shift
            odds[1] += stretch
            for i in range(features):
                hub[i] *= math.exp(stretch)
