"""Link and unlink the flat pairs of a column, with the values of all of them integrated out.

A flat pair has one value at every level, and most edges of a real cohort are flat. Real features are also
collinear, so that given the other values an edge can neither come nor go: its neighbours have made up for it.
Here they make room for it, or take over from it, within the same move.

The flat values are the coefficients of one regression with the Gram matrix G = Σ_a Q_a and normal priors.
Integrating one out, or undoing that, changes G by rank one, as in Tipping and Faul (2003). Those terms are
listed, and every pair's residual pull and weight follow them, so that weighing a pair takes constant time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.column import combine, set_entries, slot_of, subtract_rows
from nexon.model.gibbs.evidence import ACTIVITY, attention, pattern_chance, pick, tally
from nexon.model.gibbs.pair_moves import is_flat, set_label
from nexon.model.gibbs.state import (
    COUNTS,
    FILLED,
    OWNER,
    PULL,
    WEIGHT,
    Column,
    Network,
    Odds,
    Sums,
    inlined,
    keep_small,
    part,
)
from nexon.model.kernels.jit import ZERO
from nexon.model.kernels.lanes import aligned_zeros, fill, lanes_of, load, padded, store


class Regression(NamedTuple):
    vectors: Array  #: (5, W) see below
    terms: Array  #: (3 P, W) G less the sum of scale × term termᵀ is the residual Gram matrix
    scales: Array  #: (2, 3 P) each term's scale, and working space


# The residual pull and weight; and a linked pair's value and its prior's mean and variance, else zeros.
_PULL, _WEIGHT, _VALUE, _MEAN, _VARIANCE = range(5)


def new_regression(features: int) -> Regression:
    """A pair takes a term at the start, and two if its sign flips. Unused rows take no memory."""
    width = padded(features)
    return Regression(
        aligned_zeros(5, width), aligned_zeros(3 * features, width), np.zeros((2, 3 * features))
    )


@part
def update_flat_pairs(
    network: Network,
    column: Column,
    regression: Regression,
    shapes: Array,
    odds: Odds,
    sums: Sums,
    j: int,
    values: Array,
    rng: Generator,
) -> None:
    keep_small()
    precision, labels = network
    vectors, terms, _ = regression
    steady, flat = len(odds.family) - 1, odds.slabs.shape[1] - 1
    pull, weight, count = vectors[_PULL], vectors[_WEIGHT], ZERO
    for row in range(len(vectors)):
        _clear(vectors[row])
    for a in range(len(values)):
        combine(pull, 1.0, pull, 1.0, column.vectors[PULL, a])
        combine(weight, 1.0, weight, 1.0, column.vectors[WEIGHT, a])

    # Take all flat pairs out, and put them back one by one, which draws their values jointly.
    for k in range(len(labels)):
        if is_flat(odds, labels[j, k, 0] + 0, labels[j, k, 1] + 0):
            _gram_row(terms[count], column, k)
            combine(pull, 1.0, pull, precision[0, j, k], terms[count])
            count += 1
    count = ZERO
    for k in range(len(labels)):
        slab = labels[j, k, 1] + 0
        if is_flat(odds, labels[j, k, 0] + 0, slab):
            mean, variance = shapes[slab, 0], shapes[slab, 1]
            if rng.random() * (1 + math.exp(-2 * mean * precision[0, j, k] / variance)) >= 1:
                mean = -mean
            _toggle(regression, count, k, mean, variance, rng.standard_normal())
            count += 1

    passed, bar = 1.0, rng.random()
    share = odds.features[j, ACTIVITY] * odds.slabs[1, flat, len(shapes) - 1]
    for k in range(len(labels)):
        was_linked = vectors[_VARIANCE, k] > 0
        if k == j or (labels[j, k, 0] != 0 and not was_linked):
            continue
        r, q, slab = pull[k], weight[k], labels[j, k, 1] + 0
        if was_linked:
            q /= 1 - vectors[_VARIANCE, k] * q
            r += q * (vectors[_MEAN, k] + vectors[_VARIANCE, k] * r)
        prior = share * odds.features[k, ACTIVITY]
        heed = attention(prior * odds.patterns[0, 0, steady], r * r / q)
        if not was_linked:
            passed *= 1 - heed
            if passed > bar:
                continue
            passed, bar = 1.0, rng.random()
            slab = pick(odds.slabs[1, flat], rng.random())
        mean, variance = shapes[slab, 0] if r > 0 else -shapes[slab, 0], shapes[slab, 1]
        shrink = 1 / (1 + q * variance)
        # Both against the likelier sign, which keeps them finite.
        other_sign = math.exp(-2 * shrink * mean * r)
        unlinked = math.exp(-shrink * (r * r * variance + mean * (2 * r - q * mean)) / 2) * 2 * heed
        unlinked /= prior * pattern_chance(odds.features, odds.patterns, j, k, steady) * math.sqrt(shrink)
        total = 1 + other_sign + unlinked
        tally(sums, j, k, steady, (1 + other_sign) / total)
        choice = rng.random() * total
        mean = mean if choice < 1 else -mean if choice < 1 + other_sign else 0.0
        # A change of sign takes the pair out, and puts it back.
        while vectors[_MEAN, k] != mean:
            _gram_row(terms[count], column, k)
            _toggle(regression, count, k, mean, variance, rng.standard_normal())
            set_label(labels, j, k, steady * (mean != 0), slab * (mean != 0))
            count += 1

    for slot in range(column.places[COUNTS, FILLED]):
        k = column.places[OWNER, slot]
        if labels[j, k, 0] == 0 or vectors[_VARIANCE, k] > 0:
            for a in range(len(values)):
                values[a] = vectors[_VALUE, k]
            set_entries(column, precision, j, k, values)


@inlined
def _clear(vector: Array) -> None:
    for i in range(len(vector)):
        vector[i] = 0


@part
def _gram_row(out: Array, column: Column, k: int) -> None:
    keep_small()
    rows = column.rows[slot_of(column, k)]
    combine(out, column.rate[0], rows[0], column.rate[1], rows[1])
    for a in range(2, len(rows)):
        combine(out, 1.0, out, column.rate[a], rows[a])


@part
def _toggle(regression: Regression, count: int, k: int, mean: float, variance: float, noise: float) -> None:
    """Take pair k out if it is in, and else put it in with this prior. `terms[count]` has row k of G.

    The other values move along their regression on this one, so they stay a draw from their posterior.
    """
    keep_small()
    vectors, terms, scales = regression
    term = terms[count]
    for earlier in range(count):
        scales[1, earlier] = scales[0, earlier] * terms[earlier, k]
    subtract_rows(term, terms, scales[1], count)
    r, q = vectors[_PULL, k], vectors[_WEIGHT, k]
    if vectors[_VARIANCE, k] > 0:
        undo = -1 / (1 - vectors[_VARIANCE, k] * q)
        scale, step = undo * vectors[_VARIANCE, k], undo * vectors[_VALUE, k]
        expected = undo * (vectors[_MEAN, k] + vectors[_VARIANCE, k] * r)
        value = mean = variance = 0.0
    else:
        scale = variance / (1 + variance * q)
        expected = scale * (r + mean / variance)
        value = step = expected + math.sqrt(scale) * noise
    i = 0
    while i < len(term):
        along = load(term, i)
        store(vectors[_PULL], i, load(vectors[_PULL], i) - along * fill(term, expected))
        store(vectors[_WEIGHT], i, load(vectors[_WEIGHT], i) - along * along * fill(term, scale))
        shift = along * load(vectors[_VARIANCE], i) * fill(term, step)
        store(vectors[_VALUE], i, load(vectors[_VALUE], i) - shift)
        i += lanes_of(term)
    scales[0, count] = scale
    vectors[_VALUE, k], vectors[_MEAN, k], vectors[_VARIANCE, k] = value, mean, variance
