"""A move for pairs of highly correlated features, which shifts both diagonals with the entry between them.

A column's update holds the other diagonals still, and for such a pair that pins the entry down. Here Ω gains
t u uᵀ, where uᵀy is the small difference of the two features, so the data leave t much room. Given the rest,
g = t + 1/(uᵀΣu) has the likelihood g^(n/2) exp(-g uᵀ(S + λI)u/2). The pair's label and values are proposed by
a normal approximation to that, and a Metropolis step corrects for it.
"""

import math

from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.column import DIAGONAL_RATE, entry_of_inverse, shift_twins
from nexon.model.gibbs.evidence import (
    ACTIVITY,
    PULLS,
    VALUES,
    WEIGHTS,
    draw_values,
    log_evidence,
    pattern_chance,
    pick,
    pick_pattern,
)
from nexon.model.gibbs.pair_moves import set_label
from nexon.model.gibbs.state import DIAGONAL, Column, Indices, Network, Odds, Slabs, keep_small
from nexon.model.kernels.jit import lean_kernel

#: The rows of the working space that are this move's own: u_j/u_k, g, and half of uᵀ(S + λI)u.
_RATIO, _LEVEL, _RATE = range(VALUES + 1, VALUES + 4)


@lean_kernel
def update_twins(
    network: Network,
    column: Column,
    slabs: Slabs,
    odds: Odds,
    scatter: Array,
    samples: Array,
    twins: Indices,
    flips: Indices,
    work: Array,
    rng: Generator,
) -> None:
    """`twins` has a pair in each row, and `samples` each level's n."""
    keep_small()
    precision, labels = network
    features, patterns, shares, family, _ = odds
    for twin in range(len(twins)):
        j, k = twins[twin, 0], twins[twin, 1]
        for a in range(len(samples)):
            # u uᵀ is [[|ratio|, ±1], [±1, 1/|ratio|]], with the sign of `ratio`.
            own, other = scatter[a, j, j] + DIAGONAL_RATE, scatter[a, k, k] + DIAGONAL_RATE
            ratio, sign = math.sqrt(other / own), -1.0 if scatter[a, j, k] > 0 else 1.0
            rate = ratio * own + sign * scatter[a, j, k]
            diagonal = ratio * column.vectors[DIAGONAL, a, j] + column.vectors[DIAGONAL, a, k] / ratio
            level = 1 / (diagonal + 2 * sign * entry_of_inverse(column, a, j, k))
            weight = 2 * rate * rate / samples[a]
            work[PULLS, a] = weight * (precision[a, j, k] + sign * (samples[a] / 2 / rate - level))
            work[WEIGHTS, a], work[_RATIO, a], work[_LEVEL, a], work[_RATE, a] = (
                weight,
                sign * ratio,
                level,
                rate,
            )

        # One reversible step: link or unlink, a label from the prior, a flip, or new values alone.
        pattern, slab, sort = labels[j, k, 0] + 0, labels[j, k, 1] + 0, int(4 * rng.random())
        new_pattern, new_slab, ratio = pattern, slab, 1.0
        if pattern == 0 and sort > 0:
            continue
        if sort == 0 and pattern != 0:
            new_pattern, new_slab, ratio = 0, 0, 1 / (features[j, ACTIVITY] * features[k, ACTIVITY])
        elif sort <= 1:
            new_pattern = pick_pattern(features, patterns, j, k, rng)
            new_slab = pick(shares[1, family[new_pattern]], rng.random())
            ratio = 1.0 if pattern else features[j, ACTIVITY] * features[k, ACTIVITY]
        elif sort == 2:
            new_pattern = pattern ^ flips[int(rng.random() * len(flips))]
            ratio = (
                pattern_chance(features, patterns, j, k, new_pattern) * shares[0, family[new_pattern], slab]
            )
            ratio /= pattern_chance(features, patterns, j, k, pattern) * shares[0, family[pattern], slab]
        before, _ = log_evidence(slabs, pattern, slab, work)
        after, tilt = log_evidence(slabs, new_pattern, new_slab, work)
        draw_values(slabs, new_pattern, new_slab, tilt, work, rng)
        gain = after - before
        for a in range(len(samples)):
            old, new = precision[a, j, k], work[VALUES, a]
            step = new - old if work[_RATIO, a] > 0 else old - new
            growth = 1 + step / work[_LEVEL, a]
            # The diagonal's prior is in the rate, and Ω stays positive definite while g stays positive.
            gain += samples[a] / 2 * math.log(growth) - step * work[_RATE, a] if growth > 0 else -math.inf
            gain -= (new - old) * (work[PULLS, a] - work[WEIGHTS, a] * (new + old) / 2)
        if rng.random() < ratio * math.exp(gain):
            shift_twins(column, precision, j, k, work[VALUES], work[_RATIO], work[_LEVEL])
            set_label(labels, j, k, new_pattern, new_slab)
