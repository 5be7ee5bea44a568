"""One pair's prior, and its evidence with its values integrated out.

While column j is updated, the likelihood of a pair's entry w at one level is exp(r w - q w²/2). r is its pull
and q its weight.
"""

import math

from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.state import Slabs, Sums, inlined, keep_small, part

#: The rows of a pair's working space, which has a column for each level.
PULLS, WEIGHTS, PLUS, MINUS, VARIANCES, VALUES = range(6)
WORK_ROWS = 9  #: the moves on twins and partners have three more

#: The columns of `Odds.features`.
ACTIVITY, RATE, COURSE = range(3)


@part
def log_evidence(slabs: Slabs, pattern: int, slab: int, work: Array) -> tuple[float, float]:
    """The log Bayes factor against no edge, and the log odds of the positive sign, by a Kalman filter.

    `work` is left with the filtered means under either sign, and their variance.
    """
    keep_small()
    centre, spread, carry = slabs.shapes[slab, 0], slabs.shapes[slab, 1], slabs.shapes[slab, 2]
    plus, minus, variance = centre, -centre, spread
    for_plus, for_minus, shrinkage = 0.0, 0.0, 1.0
    for a in range(work.shape[1]):
        taper = slabs.tapers[int(slabs.shapes[slab, 3]), pattern, a]
        r, q = work[PULLS, a] * taper, work[WEIGHTS, a] * taper * taper
        shrink = 1 / (1 + q * variance)
        for_plus += shrink * (r * r * variance + plus * (2 * r - q * plus))
        for_minus += shrink * (r * r * variance + minus * (2 * r - q * minus))
        shrinkage *= shrink
        plus, minus = (plus + variance * r) * shrink, (minus + variance * r) * shrink
        variance *= shrink
        work[PLUS, a], work[MINUS, a], work[VARIANCES, a] = plus, minus, variance
        plus, minus = centre + carry * (plus - centre), carry * (minus + centre) - centre
        variance = carry * carry * variance + (1 - carry * carry) * spread
    tilt = (for_plus - for_minus) / 2
    both = (1 + math.exp(-abs(tilt))) / 2
    return ((for_plus if tilt > 0 else for_minus) + math.log(both * both * shrinkage)) / 2, tilt


@part
def draw_values(slabs: Slabs, pattern: int, slab: int, tilt: float, work: Array, rng: Generator) -> None:
    """Sample backwards through what `log_evidence` left in `work`."""
    keep_small()
    centre, spread, carry = slabs.shapes[slab, 0], slabs.shapes[slab, 1], slabs.shapes[slab, 2]
    means = PLUS + 0
    if rng.random() * (1 + math.exp(-tilt)) >= 1:
        means, centre = MINUS, -centre
    latent, a = 0.0, work.shape[1] - 1
    while a >= 0:
        mean, variance = work[means, a], work[VARIANCES, a]
        if a < work.shape[1] - 1:
            fresh = (1 - carry * carry) * spread
            share = variance / (carry * carry * variance + fresh)
            mean += carry * share * (latent - centre - carry * (mean - centre))
            variance = share * fresh
        latent = mean + math.sqrt(variance) * rng.standard_normal()
        work[VALUES, a] = latent * slabs.tapers[int(slabs.shapes[slab, 3]), pattern, a]
        a -= 1


@inlined
def pattern_chance(features: Array, patterns: Array, j: int, k: int, pattern: int) -> float:
    """That a linked pair has this pattern: it takes one by the shares, or follows either feature's course."""
    of_j = features[j, RATE] * patterns[0, int(features[j, COURSE]), pattern]
    of_k = features[k, RATE] * patterns[0, int(features[k, COURSE]), pattern]
    return (patterns[0, 0, pattern] + of_j + of_k) / (1 + features[j, RATE] + features[k, RATE])


@inlined
def pick_pattern(features: Array, patterns: Array, j: int, k: int, rng: Generator) -> int:
    """A draw by `pattern_chance`."""
    course, either = 0.0, features[j, RATE] + features[k, RATE]
    if either:
        choice = rng.random() * (1 + either)
        if choice < either:
            course = features[j if choice < features[j, RATE] else k, COURSE]
    return pick(patterns[1, int(course)], rng.random())


@inlined
def pick(running: Array, uniform: float) -> int:
    """The first index at which a running total of shares passes `uniform`, as a share of its last."""
    low, high, goal = 0, len(running) - 1, uniform * running[len(running) - 1]
    while low < high:
        middle = (low + high) >> 1
        if running[middle] > goal:
            high = middle
        else:
            low = middle + 1
    return low


@inlined
def attention(odds: float, score: float) -> float:
    """The probability of looking closely at an unlinked pair: a generous guess at its odds of a link.

    `score` is a squared z score that ignores the pair's own state. The odds of a link are then divided by the
    guess, so the chain is exact whatever the guess.
    """
    # (1 + x / 32)³² is near enough to exp(x), and several times quicker.
    power = 1 + score / 64
    for _ in range(5):
        power *= power
    guess = 0.5 * odds * power
    return guess if guess < 1 else 1.0


@inlined
def tally(sums: Sums, j: int, k: int, pattern: int, chance: float) -> None:
    pair = j * (j - 1) // 2 + k if j > k else k * (k - 1) // 2 + j
    for outcome in range(sums.outcomes.shape[1]):
        sums.outcomes[pair, outcome] += chance * sums.by_pattern[pattern, outcome]
