"""Moves on two pairs of a column at once, whose other ends are correlated and so compete for one edge."""

import math

from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.column import set_entries, slot_of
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
from nexon.model.gibbs.state import PULL, WEIGHT, Column, Indices, Network, Odds, Slabs, keep_small, part

_KEPT = VALUES + 1  # the row of the working space that keeps the first pair's values


@part
def swap_ends(
    network: Network,
    column: Column,
    slabs: Slabs,
    odds: Odds,
    partners: Indices,
    j: int,
    work: Array,
    rng: Generator,
) -> None:
    """Let each edge of column j move from a feature to its partner, or back."""
    keep_small()
    precision, labels = network
    rank = int(rng.random() * partners.shape[1])
    for k in range(len(labels)):
        other = partners[k, rank]
        if k == j or other == j or (labels[j, k, 0] == 0) == (labels[j, other, 0] == 0):
            continue
        old, new = (k, other) if labels[j, k, 0] != 0 else (other, k)
        pattern, slab = labels[j, old, 0] + 0, labels[j, old, 1] + 0
        between = column.rows[slot_of(column, old)]
        ratio = gain = tilt = 1.0
        for turn in range(2):
            end = new if turn else old
            for a in range(work.shape[1]):
                freed = column.rate[a] * between[a, end] * precision[a, j, old]
                work[PULLS, a] = column.vectors[PULL, a, end] + freed
                work[WEIGHTS, a] = column.vectors[WEIGHT, a, end]
            evidence, tilt = log_evidence(slabs, pattern, slab, work)
            prior = odds.features[end, ACTIVITY] * pattern_chance(
                odds.features, odds.patterns, j, end, pattern
            )
            ratio, gain = (prior / ratio, evidence - gain) if turn else (prior, evidence)
        if rng.random() < ratio * math.exp(gain):
            for turn in range(2):
                end = old if turn else new
                draw_values(slabs, pattern, slab, tilt, work, rng)
                set_entries(column, precision, j, end, work[VALUES])
                set_label(labels, j, end, pattern, slab)
                pattern = slab = 0


@part
def split_edges(
    network: Network,
    column: Column,
    slabs: Slabs,
    odds: Odds,
    partners: Indices,
    flips: Indices,
    care: float,
    j: int,
    work: Array,
    rng: Generator,
) -> None:
    """With probability `care`, flip some levels of an edge while its end's partner is linked or unlinked.

    Where two features are alike at some levels only, a chain can give those levels of an edge to the wrong
    one, and neither half could then change alone. The edge's values are proposed as if the partner had none,
    and the partner's given those, so a state weighs its prior times the two Bayes factors.
    """
    keep_small()
    precision, labels = network
    features, patterns, shares, family, _ = odds
    rank = int(rng.random() * partners.shape[1])
    for k in range(len(labels)):
        other, pattern, slab = partners[k, rank], labels[j, k, 0] + 0, labels[j, k, 1] + 0
        if k == other or pattern == 0 or other == j or rng.random() >= care:
            continue
        flipped = pattern ^ flips[int(rng.random() * len(flips))]
        if flipped == 0:
            continue
        ratio = pattern_chance(features, patterns, j, k, flipped) * shares[0, family[flipped], slab]
        ratio /= pattern_chance(features, patterns, j, k, pattern) * shares[0, family[pattern], slab]
        its_pattern, its_slab = labels[j, other, 0] + 0, labels[j, other, 1] + 0
        splits = its_pattern == 0
        if splits:
            its_pattern = pick_pattern(features, patterns, j, other, rng)
            its_slab = pick(shares[1, family[its_pattern]], rng.random())

        between = column.rows[slot_of(column, k)]
        for a in range(work.shape[1]):
            q, shared = column.vectors[WEIGHT, a, k], column.rate[a] * between[a, other]
            work[PULLS, a] = (
                column.vectors[PULL, a, k] + q * precision[a, j, k] + shared * precision[a, j, other]
            )
            work[WEIGHTS, a] = q
        before, _ = log_evidence(slabs, pattern, slab, work)
        after, tilt = log_evidence(slabs, flipped, slab, work)
        draw_values(slabs, flipped, slab, tilt, work, rng)
        for a in range(work.shape[1]):
            q, work[_KEPT, a] = column.vectors[WEIGHT, a, other], work[VALUES, a]
            freed = column.rate[a] * between[a, other] * (precision[a, j, k] - work[VALUES, a])
            work[PULLS, a] = column.vectors[PULL, a, other] + (
                freed if splits else q * precision[a, j, other]
            )
            work[WEIGHTS, a] = q
        link, tilt = log_evidence(slabs, its_pattern, its_slab, work)
        link += math.log(features[j, ACTIVITY] * features[other, ACTIVITY])
        if rng.random() < ratio * math.exp(after - before + (link if splits else -link)):
            its_pattern, its_slab = its_pattern * splits, its_slab * splits
            draw_values(slabs, its_pattern, its_slab, tilt, work, rng)
            set_entries(column, precision, j, other, work[VALUES])
            set_label(labels, j, other, its_pattern, its_slab)
            set_entries(column, precision, j, k, work[_KEPT])
            set_label(labels, j, k, flipped, slab)
