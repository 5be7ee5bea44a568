"""The inner loops, in single precision. Each runs along samples or along replicates, and so vectorises.

A *row* is one statistic's contribution from each sample, NaN where it has none. Replicate 0 is the observed.
"""

import numpy as np

from nexon.changes.arrays import Counts, Indices, Singles
from nexon.model.kernels.jit import kernel

#: The histograms of |z| have this many bins to the unit, and this many in all.
PER_UNIT, BINS = 512, 512 * 24
#: A pair with fewer samples than this is not tested.
FEWEST_SAMPLES = 6

_0, _1 = np.float32(0), np.float32(1)


@kernel
def pair_rows(scores: Singles, first: Indices, second: Indices, rows: Singles) -> None:
    """ψ = ab - r(a² + b²)/2, what each sample adds to a pair's correlation. `scores` is (P, N)."""
    for pair in range(len(first)):
        a, b, row = scores[first[pair]], scores[second[pair]], rows[pair]
        products = squares = _0
        for i in range(len(row)):
            product = a[i] * b[i]
            present = product == product
            products += product if present else _0
            squares += a[i] * a[i] + b[i] * b[i] if present else _0
        half = products / squares if squares > 0 else _0
        for i in range(len(row)):
            row[i] = a[i] * b[i] - half * (a[i] * a[i] + b[i] * b[i])


@kernel
def unit_means(rows: Singles, starts: Indices, means: Singles) -> None:
    for index in range(len(rows)):
        for unit in range(len(starts) - 1):
            total = count = _0
            for i in range(starts[unit], starts[unit + 1]):
                if rows[index, i] == rows[index, i]:
                    total += rows[index, i]
                    count += _1
            means[index, unit] = total / count


@kernel
def standardise_rows(
    rows: Singles, starts: Indices, weights: Singles, members: Singles, sums: Singles, shares: Singles
) -> None:
    """Centre each row within blocks, put 0 in its gaps, and scale it to variance 1 over the shuffles.

    `members` (A, U) is positive where a unit has that level. Each level's `sums` of the row are returned,
    and its `shares`: the sums of `members` over the units that are present.
    """
    for index in range(len(rows)):
        row = rows[index]
        for level in range(len(members)):
            share = _0
            for i in range(len(row)):
                share += members[level, i] if row[i] == row[i] else _0
            shares[index, level] = share
        variance = present = _0
        for block in range(len(weights)):
            own = row[starts[block] : starts[block + 1]]
            total = count = squares = _0
            for i in range(len(own)):
                total += own[i] if own[i] == own[i] else _0
                count += _1 if own[i] == own[i] else _0
            mean = total / max(count, _1)
            for i in range(len(own)):
                own[i] = own[i] - mean if own[i] == own[i] else _0
                squares += own[i] * own[i]
            variance += weights[block] * squares
            present += count
        # Two copies of one feature have a row of rounding errors.
        scale = _1 / np.sqrt(variance) if variance > 1e-9 and present >= FEWEST_SAMPLES else _0
        for i in range(len(row)):
            row[i] *= scale
        for level in range(len(members)):
            total = _0
            for i in range(len(row)):
                total += row[i] if members[level, i] > 0 else _0
            sums[index, level] = total


@kernel
def best_shapes(coordinates: Singles, directions: Singles, penalties: Singles, best: Singles) -> None:
    """(rows, K, B) to (rows, B): the greatest penalised z² of any shape."""
    along = np.empty(best.shape[1], np.float32)
    for index in range(len(best)):
        own, top = coordinates[index], best[index]
        for b in range(len(top)):
            top[b] = -penalties[-1]
        for axis in range(len(own)):
            for b in range(len(top)):
                top[b] += own[axis, b] * own[axis, b]
        for shape in range(len(directions)):
            weight, penalty = directions[shape, 0], penalties[shape]
            for b in range(len(top)):
                along[b] = weight * own[0, b]
            for axis in range(1, len(own)):
                weight = directions[shape, axis]
                if weight != 0:
                    for b in range(len(top)):
                        along[b] += weight * own[axis, b]
            for b in range(len(top)):
                value = along[b] * along[b] - penalty
                top[b] = value if value > top[b] else top[b]


@kernel
def tally(
    best: Singles,
    observed: Singles,
    first: Indices,
    second: Indices,
    sums: Singles,
    peaks: Singles,
    reached: Counts,
    histogram: Counts,
) -> None:
    """Add each pair's z² to its two features' `sums` and `peaks`, and count the replicates that reach it."""
    bins = np.empty(best.shape[1], np.int32)
    for pair in range(len(best)):
        own, bar, count = best[pair], observed[pair] * np.float32(1 - 1e-4) - np.float32(1e-6), _0
        for feature in (first[pair], second[pair]):
            total, peak = sums[feature], peaks[feature]
            for b in range(len(own)):
                total[b] += own[b]
            for b in range(len(own)):
                peak[b] = own[b] if own[b] > peak[b] else peak[b]
        for b in range(len(own)):
            count += _1 if own[b] >= bar else _0
        reached[pair] += int(count)
        for b in range(len(own)):
            place = np.sqrt(abs(own[b])) * np.float32(PER_UNIT)
            bins[b] = np.int32(place if place < np.float32(BINS - 1) else np.float32(BINS - 1))
        for b in range(len(own)):
            histogram[np.uint32(bins[b])] += 1


@kernel
def multiply(entries: Singles, first: Indices, second: Indices, vector: Singles, product: Singles) -> None:
    """For each replicate, a symmetric matrix with these `entries` (pairs, B) times a `vector` (m, B)."""
    for pair in range(len(first)):
        entry = entries[pair]
        for row, column in ((first[pair], second[pair]), (second[pair], first[pair])):
            into, out_of = product[row], vector[column]
            for b in range(len(entry)):
                into[b] += entry[b] * out_of[b]
