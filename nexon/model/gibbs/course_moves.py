"""A feature takes a course, or leaves it, together with the labels of all its pairs.

Edges cannot go one by one: without the course each change is too unlikely, and without the changes so is the
course. Here each pair in turn is drawn from its posterior under the new prior, among the patterns that the
course could give it. The ratios of its new evidence to its old multiply, and decide on the whole.
"""

import math

from numpy.random import Generator

from nexon.model.gibbs.column import set_entries
from nexon.model.gibbs.courses import COURSES, RATES
from nexon.model.gibbs.evidence import (
    ACTIVITY,
    COURSE,
    PULLS,
    RATE,
    VALUES,
    WEIGHTS,
    attention,
    draw_values,
    log_evidence,
    pick,
)
from nexon.model.gibbs.pair_moves import set_label
from nexon.model.gibbs.slabs import KINDS
from nexon.model.gibbs.state import (
    PULL,
    WEIGHT,
    Column,
    Network,
    Odds,
    Room,
    Slabs,
    inlined,
    keep_small,
    part,
)

_HIGH = 5  # the highest rates are the ones that this move enters and leaves
_STRONG = 30  # the chi-square from which a pair weighs every size; weaker ones keep theirs, to save time
_PROMISING = 0.1  # a pair may be linked or unlinked if it would get full attention at this share of its odds
_RARE = 0.002  # slabs with a lower share are not weighed, and their pairs stay as they are
_HOPELESS = 6  # a course is given up once the log of its evidence so far is this far below zero
_KINDS = len(KINDS)


@part
def switch_course(
    network: Network, column: Column, slabs: Slabs, odds: Odds, j: int, room: Room, rng: Generator
) -> None:
    keep_small()
    precision, labels = network
    features, patterns, shares, family, courses = odds
    work, old_labels, old_values = room
    own, rate = int(features[j, COURSE]), features[j, RATE]
    joins = 1 if own == 0 else -1
    if joins > 0:
        own, rate = 1 + int(COURSES * rng.random()), RATES[len(RATES) - 1 - int(_HIGH * rng.random())]
    elif rate < RATES[len(RATES) - _HIGH]:
        return
    entry = (courses[0, own] - (joins < 0)) / (courses[0, 0] - (joins > 0)) * COURSES * _HIGH / len(RATES)
    gain = lowest = 0.0

    sizes, steady, count = len(slabs.shapes) // _KINDS, len(family) - 1, 0
    for turn in range(len(labels)):
        k = turn if joins > 0 else len(labels) - 1 - turn  # the way back retraces the way there
        lowest = gain if gain < lowest else lowest
        if joins > 0 and lowest < -_HOPELESS:
            break
        if k == j:
            continue
        pattern, slab = labels[j, k, 0] + 0, labels[j, k, 1] + 0
        score = 0.0
        for a in range(work.shape[1]):
            old_values[count, a], work[WEIGHTS, a] = precision[a, j, k], column.vectors[WEIGHT, a, k]
            work[PULLS, a] = column.vectors[PULL, a, k] + work[WEIGHTS, a] * precision[a, j, k]
            score += work[PULLS, a] * work[PULLS, a] / work[WEIGHTS, a] - 1
        prior = features[j, ACTIVITY] * features[k, ACTIVITY]
        promising = attention(_PROMISING * prior, score if score > 0 else 0.0) == 1
        if pattern == 0 and not promising:
            continue
        offered = pattern == steady or patterns[0, own, pattern] > 0
        if pattern and not (offered and shares[0, family[pattern], slab] > _RARE):
            without, within = _chances(odds, k, own, rate, pattern)
            gain += joins * math.log(within / without)
            continue

        # An unlinked pair borrows a size, by the shares of the steady pairs.
        size = (slab if pattern else pick(shares[1, family[steady]], rng.random())) % sizes
        first, stride = (0, 1) if score > _STRONG else (size, sizes)
        usual, before = log_evidence(slabs, pattern, slab, work)[0], 0.0
        for other in range(first, len(slabs.shapes) if promising else 0, stride):
            before += shares[0, family[steady], other]
        after = before = before * math.exp(-usual) / prior
        new_pattern = new_slab = 0
        for choice in range(1, steady + 1):
            if choice != steady and patterns[0, own, choice] == 0:
                continue
            without, within = _chances(odds, k, own, rate, choice)
            for other in range(first, len(slabs.shapes), stride):
                mass = shares[0, family[choice], other]
                if mass > _RARE:
                    mass *= math.exp(log_evidence(slabs, choice, other, work)[0] - usual)
                    before += mass * (without if joins > 0 else within)
                    mass *= within if joins > 0 else without
                    after += mass
                    if rng.random() * after < mass:
                        new_pattern, new_slab = choice, other
        gain += math.log(after / before)
        if pattern or new_pattern:
            tilt = log_evidence(slabs, new_pattern, new_slab, work)[1]
            draw_values(slabs, new_pattern, new_slab, tilt, work, rng)
            set_entries(column, precision, j, k, work[VALUES])
            set_label(labels, j, k, new_pattern, new_slab)
            old_labels[count, 0], old_labels[count, 1], old_labels[count, 2] = k, pattern, slab
            count += 1

    # The way out is barred wherever the way in would have been given up.
    deficit = (0.0 if joins > 0 else gain) - (gain if gain < lowest else lowest)
    if deficit <= _HOPELESS and rng.random() < math.exp(gain + joins * (math.log(entry) + courses[1, own])):
        courses[0, own] += joins
        courses[0, 0] -= joins
        features[j, COURSE], features[j, RATE] = own * (joins > 0), rate * (joins > 0)
        return
    for pair in range(count):
        set_entries(column, precision, j, old_labels[pair, 0], old_values[pair])
        set_label(labels, j, old_labels[pair, 0], old_labels[pair, 1], old_labels[pair, 2])


@inlined
def _chances(odds: Odds, k: int, course: int, rate: float, pattern: int) -> tuple[float, float]:
    """That a linked pair with k has this pattern, if its other end has no course, and if it has this one."""
    features, patterns = odds.features, odds.patterns
    rest = patterns[0, 0, pattern] + features[k, RATE] * patterns[0, int(features[k, COURSE]), pattern]
    total = 1 + features[k, RATE]
    return rest / total, (rest + rate * patterns[0, course, pattern]) / (total + rate)
