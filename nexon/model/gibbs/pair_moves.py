"""Moves on one pair at all levels, given the rest of its column: its pattern and slab, then its values."""

import math

from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.column import set_entries
from nexon.model.gibbs.evidence import (
    ACTIVITY,
    PULLS,
    RATE,
    VALUES,
    WEIGHTS,
    attention,
    draw_values,
    log_evidence,
    pattern_chance,
    pick,
    pick_pattern,
    tally,
)
from nexon.model.gibbs.state import (
    PULL,
    WEIGHT,
    Column,
    Indices,
    Labels,
    Network,
    Odds,
    Slabs,
    Sums,
    inlined,
    keep_small,
    part,
)


@inlined
def is_flat(odds: Odds, pattern: int, slab: int) -> bool:
    """Whether the pair has one value at every level. `flat_moves` links and unlinks those."""
    return pattern == len(odds.family) - 1 and odds.slabs[0, odds.slabs.shape[1] - 1, slab] > 0


@inlined
def set_label(labels: Labels, j: int, k: int, pattern: int, slab: int) -> None:
    labels[j, k, 0] = labels[k, j, 0] = pattern
    labels[j, k, 1] = labels[k, j, 1] = slab


@part
def update_pairs(
    network: Network,
    column: Column,
    slabs: Slabs,
    odds: Odds,
    flips: Indices,
    usual_care: float,
    sums: Sums,
    j: int,
    work: Array,
    rng: Generator,
) -> None:
    """Visit every linked pair of column j, and the unlinked ones that may well be linked.

    Unless an end has a course, a flat pair tries each other label only with probability `usual_care`. Its
    odds of leaving are divided by that.
    """
    keep_small()
    precision, labels = network
    features, patterns, shares, family, _ = odds
    vectors, levels = column.vectors, work.shape[1]
    # One uniform decides how many unlinked pairs in a row are passed over.
    passed, bar = 1.0, rng.random()
    for k in range(len(labels)):
        if k == j:
            continue
        pattern, slab = labels[j, k, 0] + 0, labels[j, k, 1] + 0  # numba widens sums to 64 bits
        was_linked = pattern != 0
        together = weight = apart = 0.0
        for a in range(levels):
            q, r = vectors[WEIGHT, a, k], vectors[PULL, a, k]
            if was_linked:
                r += q * precision[a, j, k]
            work[PULLS, a], work[WEIGHTS, a] = r, q
            together, weight, apart = together + r, weight + q, apart + r * r / q - 1
        prior, pooled = features[j, ACTIVITY] * features[k, ACTIVITY], together * together / weight
        heed = attention(prior, pooled if pooled > apart else apart)
        if not was_linked:
            passed *= 1 - heed
            if passed > bar:
                continue
            passed, bar = 1.0, rng.random()
            pattern = pick_pattern(features, patterns, j, k, rng)
            slab = pick(shares[1, family[pattern]], rng.random())
            if is_flat(odds, pattern, slab):
                continue

        care = 1.0 if features[j, RATE] + features[k, RATE] else usual_care
        evidence = tilt = 0.0
        weighed = moved = stale = False
        for turn in range(3 if was_linked else 0):
            ratio = 1 / care if is_flat(odds, pattern, slab) else 1.0
            if ratio > 1 and rng.random() >= care:
                continue
            new_pattern, new_slab = pattern, slab
            if turn == 0:
                # Symmetric proposals reach the patterns and slabs that no other pair has.
                choice = int(rng.random() * (len(flips) + 2))
                if choice < len(flips):
                    new_pattern = pattern ^ flips[choice]
                else:
                    new_slab = (slab + 2 * (choice - len(flips)) - 1) % shares.shape[2]
                ratio *= (
                    pattern_chance(features, patterns, j, k, new_pattern)
                    * shares[0, family[new_pattern], new_slab]
                )
                ratio /= pattern_chance(features, patterns, j, k, pattern) * shares[0, family[pattern], slab]
            else:
                # These proposals are the prior, so only the evidence decides.
                if turn == 1:
                    new_pattern = pick_pattern(features, patterns, j, k, rng)
                new_slab = pick(shares[1, family[new_pattern]], rng.random())
            if new_pattern == 0 or (new_pattern == pattern and new_slab == slab):
                continue
            if is_flat(odds, new_pattern, new_slab):
                ratio *= care
            if not weighed:
                weighed, (evidence, tilt) = True, log_evidence(slabs, pattern, slab, work)
            proposed, proposed_tilt = log_evidence(slabs, new_pattern, new_slab, work)
            stale = rng.random() >= ratio * math.exp(proposed - evidence)
            if not stale:
                pattern, slab, evidence, tilt, moved = new_pattern, new_slab, proposed, proposed_tilt, True

        if is_flat(odds, pattern, slab) and not moved:
            continue
        if stale or not weighed:
            evidence, tilt = log_evidence(slabs, pattern, slab, work)
        if not is_flat(odds, pattern, slab):
            chance = 1 / (1 + math.exp(-evidence) * heed / prior)
            tally(sums, j, k, pattern, chance)
            if rng.random() >= chance:
                if not was_linked:
                    continue
                pattern = slab = 0
        draw_values(slabs, pattern, slab, tilt, work, rng)
        set_entries(column, precision, j, k, work[VALUES])
        set_label(labels, j, k, pattern, slab)
