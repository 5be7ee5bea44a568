"""Moves on the prior odds that a pair is linked: a base, and an effect for each feature."""

import math

from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.state import keep_small, part
from nexon.model.kernels.jit import lean_kernel

HUB_FREEDOM = 3.0  #: hub effects are Student t, so that a few features may have very many edges
HUB_LOG_SCALE, HUB_LOG_SCALE_SD = -1.0, 0.7  #: the normal prior of the log of their scale

#: Beside the real pairs stand this many imagined ones with no link, and half as many at most. With few
#: pairs the odds of a link are poorly known, and err on the high side; with many, these count for nothing.
IMAGINED_UNLINKED = 80

_STEPS = 2


def reluctance(features: int) -> float:
    """The prior is multiplied by the probability of no link at all, to this power."""
    return min(IMAGINED_UNLINKED / max(features * (features - 1) / 2, 1), 1 / 2)


@lean_kernel
def update_hubs(
    degrees: Array,
    hubs: Array,
    spread: Array,
    centre: float,
    slack: float,
    worth: float,
    activity: Array,
    rng: Generator,
) -> None:
    """Metropolis steps for each hub effect, for their scale, and for the base.

    `spread` has the base, whose prior is N(`centre`, `slack`²), and the log scale. `worth` is one plus the
    `reluctance`, and `activity` is scratch.
    """
    keep_small()
    features, links = len(hubs), 0.0
    for i in range(features):
        activity[i] = math.exp(spread[0] / 2 + hubs[i])
        links += degrees[i] / 2
    for i in range(features):
        own, activity[i] = activity[i], 0
        width, current = 2 / math.sqrt(degrees[i] + math.exp(-2 * spread[1])), -math.inf
        # Here and below, turn 0 only measures.
        for turn in range(1 + _STEPS):
            step = width * rng.standard_normal() if turn else 0.0
            proposed = degrees[i] * (hubs[i] + step) + _hub_prior(hubs[i] + step, spread[1])
            proposed -= worth * _normaliser(own * math.exp(step), activity, features)
            if rng.random() < math.exp(proposed - current):
                current, own = proposed, own * math.exp(step)
                hubs[i] += step
        activity[i] = own

    # The pairs see only base + hub_i + hub_j, so only the priors judge a shift of the base against them.
    current = -math.inf
    for turn in range(1 + 2 * _STEPS):
        step = 2 * math.exp(spread[1]) * rng.standard_normal() / math.sqrt(features) if turn else 0.0
        proposed = _hyperprior((spread[0] + 2 * step - centre) / slack, spread[1])
        for i in range(features):
            proposed += _hub_prior(hubs[i] - step, spread[1])
        if rng.random() < math.exp(proposed - current):
            current = proposed
            spread[0] += 2 * step
            for i in range(features):
                hubs[i] -= step

    current = -math.inf
    for turn in range(1 + 2 * _STEPS):
        log_scale = spread[1] + (2 * rng.standard_normal() / math.sqrt(features) if turn else 0.0)
        proposed = _hyperprior(0.0, log_scale)
        for i in range(features):
            proposed += _hub_prior(hubs[i], log_scale)
        if rng.random() < math.exp(proposed - current):
            current, spread[1] = proposed, log_scale

    # Stretching all effects with their scale helps where the data say little of each.
    current = -math.inf
    for turn in range(1 + 2 * _STEPS):
        step = 2 * rng.standard_normal() if turn else 0.0
        shift, stretch = (step / math.sqrt(1 + links), 0.0) if turn % 2 else (0.0, step / math.sqrt(features))
        proposed = _hyperprior((spread[0] + shift - centre) / slack, spread[1] + stretch)
        for i in range(features):
            own = (spread[0] + shift) / 2 + hubs[i] * math.exp(stretch)
            activity[i] = math.exp(own)
            proposed += degrees[i] * own - worth * _normaliser(activity[i], activity, i)
        if rng.random() < math.exp(proposed - current):
            current = proposed
            spread[0] += shift
            spread[1] += stretch
            for i in range(features):
                hubs[i] *= math.exp(stretch)


@part
def _normaliser(own: float, activity: Array, count: int) -> float:
    """The sum of log(1 + odds) against the first `count` features, with few logarithms."""
    total, running = 0.0, 1.0
    for k in range(count):
        running *= 1 + own * activity[k]
        if running > 1e100:
            total, running = total + math.log(running), 1.0
    return total + math.log(running)


@part
def _hub_prior(value: float, log_scale: float) -> float:
    scaled = value * math.exp(-log_scale)
    return -(HUB_FREEDOM + 1) / 2 * math.log(1 + scaled * scaled / HUB_FREEDOM) - log_scale


@part
def _hyperprior(base_score: float, log_scale: float) -> float:
    scale_score = (log_scale - HUB_LOG_SCALE) / HUB_LOG_SCALE_SD
    return -(base_score * base_score + scale_score * scale_score) / 2
