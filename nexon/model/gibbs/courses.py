"""Changes come in clusters: a feature may have a course, which many of its edges follow together.

A feature loses edges along the covariate, gains them, or changes them in any simple way. Each such course has
its own learned shares of the patterns. A feature with a course also has a rate. A linked pair takes its
pattern by the course of one end, of the other, or by the network's shares, as rate : rate : 1.
"""

import math

import numpy as np
from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.evidence import COURSE, RATE, pick
from nexon.model.gibbs.patterns import pattern_flips
from nexon.model.gibbs.state import Labels, Odds, keep_small
from nexon.model.kernels.jit import lean_kernel

COURSES = 3

#: A course is for change that is rare elsewhere: each multiplies the prior by the network's share of steady
#: pairs to this power. Where change is common, a hub's course and the network's shares would explain the same
#: edges, and chains would each keep to one of the two accounts.
RARITY = 20

#: Equally likely. The low ones are also the steps by which a feature with many edges reaches the high ones.
RATES = 3.0 ** np.arange(-3, 4)
_LOG_RATES = np.log1p(RATES)


def course_patterns(levels: int) -> Array:
    """(courses, 2^A): the Dirichlet weights of each course's patterns.

    Weights below one would let a course settle on one cut, and chains would then each keep to their own.
    """
    steady, flips, early = 2**levels - 1, pattern_flips(levels), 2 ** np.arange(1, levels) - 1
    weights = np.zeros((COURSES, steady + 1))
    for row, patterns in zip(weights, (early, steady - early, [*flips, *(steady - flips)]), strict=True):
        row[patterns] = 1
    return weights


def course_weights(features: int) -> Array:
    """The Dirichlet weights of no course, and of each course. They expect one feature to have one."""
    return np.array([features, *[1 / COURSES] * COURSES])


@lean_kernel
def update_courses(labels: Labels, odds: Odds, room: Array, rng: Generator) -> None:
    """Draw each feature's course and rate given its pairs' patterns, with the courses' shares integrated out.

    `room` has a place for each rate of each course, and of none.
    """
    keep_small()
    features, patterns, rates = odds.features, odds.patterns, len(RATES)
    urn, rarity = odds.courses[0], odds.courses[1, 1]
    for j in range(len(labels)):
        urn[int(features[j, COURSE])] -= 1
        for choice in range(len(room)):
            room[choice] = 0
        # Log likelihoods against no course. The first places gather what all courses share at each rate.
        plain = 0
        for k in range(len(labels)):
            pattern = labels[j, k, 0] + 0
            if pattern == 0:
                continue
            other = features[k, RATE]
            plain += other == 0
            for rate in range(rates if other else 0):
                room[rate] -= math.log(1 + RATES[rate] / (1 + other))
            without = patterns[0, 0, pattern] + other * patterns[0, int(features[k, COURSE]), pattern]
            for course in range(1, 1 + COURSES):
                share = patterns[0, course, pattern]
                for rate in range(rates if share else 0):
                    room[course * rates + rate] += math.log(1 + RATES[rate] * share / without)
        best = total = 0.0
        for choice in range(rates, len(room)):
            room[choice] += rarity + room[choice % rates] - plain * _LOG_RATES[choice % rates]
            best = room[choice] if room[choice] > best else best
        for choice in range(len(room)):
            total += urn[choice // rates] * math.exp((room[choice] if choice >= rates else 0.0) - best)
            room[choice] = total
        choice = pick(room, rng.random())
        urn[choice // rates] += 1
        features[j, COURSE] = choice // rates
        features[j, RATE] = RATES[choice % rates] if choice >= rates else 0.0


@lean_kernel
def count_labels(
    labels: Labels, odds: Odds, degrees: Array, patterns: Array, slabs: Array, rng: Generator
) -> None:
    """Add up each feature's links, the slabs by family, and the patterns by course, which is drawn here."""
    keep_small()
    features, shares = odds.features, odds.patterns
    for j in range(len(labels)):
        for k in range(j):
            pattern = labels[j, k, 0] + 0
            if pattern:
                degrees[j] += 1
                degrees[k] += 1
                slabs[odds.family[pattern], labels[j, k, 1]] += 1
                first, second = int(features[j, COURSE]), int(features[k, COURSE])
                by_first = features[j, RATE] * shares[0, first, pattern]
                by_either = by_first + features[k, RATE] * shares[0, second, pattern]
                choice = rng.random() * (by_either + shares[0, 0, pattern])
                patterns[first if choice < by_first else second if choice < by_either else 0, pattern] += 1
