"""Every pair's statistic in every replicate, a tile at a time, keeping only what the tests need."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nexon.changes import kernels
from nexon.changes.arrays import Array, Counts, Indices, Singles
from nexon.changes.findings import ALL_PAIRS_UP_TO, MOST_PAIRS
from nexon.changes.kernels import BINS, PER_UNIT
from nexon.changes.replicates import Replicates
from nexon.progress import progress

#: A `map` that may use threads, and keeps the order.
Each = Callable[..., Iterator[Any]]

_PAIRS_AT_ONCE = 1024


class Pairs(NamedTuple):
    first: Indices
    second: Indices
    best: Singles  #: the observed z², less its shape's penalty
    coordinates: Singles  #: (pairs, K)
    reached: Counts  #: the replicates that are as extreme, the observed one included

    def take(self, which: np.ndarray) -> "Pairs":
        return Pairs(*(column[which] for column in self))


@dataclass(frozen=True, eq=False)
class Scan:
    pairs: Pairs  #: those kept, in the order of the features
    sums: Array  #: (B, P) each feature's sum of z² over its pairs
    peaks: Array  #: (B, P) the greatest of them
    observed: Counts  #: (BINS,) the histogram of all pairs' |z|
    pooled: Counts  #: (BINS,) the same over all replicates

    @property
    def expected(self) -> Array:
        """(BINS,) how many pairs a replicate has in each bin or past it."""
        return np.cumsum(self.pooled[::-1])[::-1] / len(self.sums)

    def false_discovery_rates(self, best: Singles) -> Array:
        """As `significance.false_discovery_rates`, from the histograms."""
        found = np.cumsum(self.observed[::-1])[::-1]
        return np.minimum.accumulate(np.minimum(self.expected / np.maximum(found, 1), 1))[_bins(best)]


def scan_pairs(replicates: Replicates, each: Each) -> Scan:
    features = len(replicates.scores)
    # The tiles do not depend on the number of threads, and are added up in order, so neither do the sums.
    side = 48 if features <= 500 else 256
    spans = [np.arange(start, min(start + side, features)) for start in range(0, features, side)]
    tiles = [(rows, columns) for at, rows in enumerate(spans) for columns in spans[at:]]
    tiles = [(rows, columns) for rows, columns in tiles if rows[0] < columns[-1]]
    sums, peaks = np.zeros((2, features, replicates.count), np.float32)
    observed, pooled = np.zeros((2, BINS), np.int64)
    kept: list[Pairs] = []
    floor = -np.inf
    with progress("Testing pairs", len(tiles), "tile") as tick:
        for tile in each(partial(_scan_tile, replicates), tiles):
            sums[tile.features] += tile.sums
            peaks[tile.features] = np.maximum(peaks[tile.features], tile.peaks)
            observed += np.bincount(_bins(tile.pairs.best), minlength=BINS)
            pooled += tile.histogram
            kept.append(tile.pairs.take(tile.pairs.best > floor))
            if features > ALL_PAIRS_UP_TO and sum(len(part.best) for part in kept) > 2 * MOST_PAIRS:
                kept = [_strongest(_join(kept))]
                floor = kept[0].best[-1]
            tick()
    pairs = _strongest(_join(kept)) if features > ALL_PAIRS_UP_TO else _join(kept)
    return Scan(pairs.take(np.lexsort((pairs.second, pairs.first))), sums.T, peaks.T, observed, pooled)


class _Tile(NamedTuple):
    features: Indices
    sums: Singles
    peaks: Singles
    histogram: Counts
    pairs: Pairs


def _scan_tile(replicates: Replicates, tile: tuple[Indices, Indices]) -> _Tile:
    features = np.union1d(*tile)
    down, across = np.nonzero(tile[0][:, None] < tile[1])
    first, second = tile[0][down], tile[1][across]
    own_first, own_second = np.searchsorted(features, first), np.searchsorted(features, second)
    sums = [np.zeros((len(features), own.stop - own.start), np.float32) for own in replicates.batches]
    peaks = [np.zeros_like(own) for own in sums]
    histogram, reached = np.zeros(BINS, np.int64), np.zeros(len(first), np.int64)
    observed = np.empty(len(first), np.float32)
    coordinates = np.empty((len(first), replicates.shapes.basis.shape[1]), np.float32)
    for start in range(0, len(first), _PAIRS_AT_ONCE):
        at = slice(start, start + _PAIRS_AT_ONCE)
        rows = replicates.pairs(first[at], second[at])
        coordinates[at] = rows.observed
        for batch, best in enumerate(replicates.best(rows)):
            if batch == 0:
                observed[at] = best[:, 0]
            ends = own_first[at], own_second[at]
            kernels.tally(best, observed[at], *ends, sums[batch], peaks[batch], reached[at], histogram)
    pairs = Pairs(first, second, observed, coordinates, reached)
    return _Tile(features, np.hstack(sums), np.hstack(peaks), histogram, pairs)


def _bins(best: Singles) -> Indices:
    return np.minimum(np.sqrt(np.abs(best)) * np.float32(PER_UNIT), BINS - 1).astype(np.intp)


def _join(parts: list[Pairs]) -> Pairs:
    return Pairs(*map(np.concatenate, zip(*parts, strict=True)))


def _strongest(pairs: Pairs) -> Pairs:
    return pairs.take(np.argsort(-pairs.best, kind="stable")[:MOST_PAIRS])
