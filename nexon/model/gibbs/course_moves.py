"""A feature takes a course, or leaves it, together with the patterns of all its pairs.

Edges cannot go one by one: without the course each change is too unlikely, and without the changes so is the
course. Here each pair in turn draws its pattern from the new prior, and its slab and values from their
posterior. The Bayes factors of new against old multiply, and decide on the whole.
"""

import math

from numpy.random import Generator

from nexon.model.gibbs.column import set_entries
from nexon.model.gibbs.courses import COURSES, RATES
from nexon.model.gibbs.evidence import (
    COURSE,
    PULLS,
    RATE,
    VALUES,
    WEIGHTS,
    draw_values,
    log_evidence,
    pick_pattern,
)
from nexon.model.gibbs.pair_moves import set_label
from nexon.model.gibbs.slabs import KINDS
from nexon.model.gibbs.state import PULL, WEIGHT, Column, Network, Odds, Room, Slabs, keep_small, part

_HIGH = 2  # the highest rates are the ones that this move enters and leaves
_STRONG = 30  # the chi-square from which a pair weighs every size; weaker ones keep theirs, to save time
_KINDS = len(KINDS)


@part
def switch_course(
    network: Network, column: Column, slabs: Slabs, odds: Odds, j: int, room: Room, rng: Generator
) -> None:
    keep_small()
    precision, labels = network
    features, patterns, shares, family, courses = odds
    work, old_labels, old_values = room
    old_course, old_rate, course, rate = features[j, COURSE], features[j, RATE], 0.0, 0.0
    if old_course == 0:
        course, rate = 1.0 + int(COURSES * rng.random()), RATES[len(RATES) - 1 - int(_HIGH * rng.random())]
    elif old_rate < RATES[len(RATES) - _HIGH]:
        return
    own, joins = int(course + old_course), 1 if course else -1
    gain = (courses[0, own] - (joins < 0)) / (courses[0, 0] - (joins > 0)) * COURSES * _HIGH / len(RATES)
    gain = joins * (math.log(gain) + courses[1, own])
    features[j, COURSE], features[j, RATE] = course, rate

    sizes, count = len(slabs.shapes) // _KINDS, 0
    for turn in range(len(labels)):
        k = turn if course else len(labels) - 1 - turn  # the way back retraces the way there
        pattern, slab = labels[j, k, 0] + 0, labels[j, k, 1] + 0
        if pattern == 0:
            continue
        score = 0.0
        for a in range(work.shape[1]):
            old_values[count, a], work[WEIGHTS, a] = precision[a, j, k], column.vectors[WEIGHT, a, k]
            work[PULLS, a] = column.vectors[PULL, a, k] + work[WEIGHTS, a] * precision[a, j, k]
            score += work[PULLS, a] * work[PULLS, a] / work[WEIGHTS, a] - 1
        new_pattern, new_slab = pick_pattern(features, patterns, j, k, rng), slab
        usual, before, after = log_evidence(slabs, pattern, slab, work)[0], 0.0, 0.0
        for other in range(len(slabs.shapes)):
            if score > _STRONG or other % sizes == slab % sizes:
                evidence = log_evidence(slabs, pattern, other, work)[0]
                before += shares[0, family[pattern], other] * math.exp(evidence - usual)
                evidence = log_evidence(slabs, new_pattern, other, work)[0]
                mass = shares[0, family[new_pattern], other] * math.exp(evidence - usual)
                after += mass
                new_slab = other if rng.random() * after < mass else new_slab
        tilt = log_evidence(slabs, new_pattern, new_slab, work)[1]
        draw_values(slabs, new_pattern, new_slab, tilt, work, rng)
        set_entries(column, precision, j, k, work[VALUES])
        set_label(labels, j, k, new_pattern, new_slab)
        old_labels[count, 0], old_labels[count, 1], old_labels[count, 2] = k, pattern, slab
        gain, count = gain + math.log(after / before), count + 1

    if rng.random() < math.exp(gain):
        courses[0, own] += joins
        courses[0, 0] -= joins
        return
    features[j, COURSE], features[j, RATE] = old_course, old_rate
    for pair in range(count):
        set_entries(column, precision, j, old_labels[pair, 0], old_values[pair])
        set_label(labels, j, old_labels[pair, 0], old_labels[pair, 1], old_labels[pair, 2])
