"""Any statistic that is a sum over samples, for the observed levels and all shuffles in one matrix product.

B counts the replicates, of which the observed is the first. U counts the units, and K the coordinates.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from nexon.changes import kernels
from nexon.changes.arrays import Array, Indices, Singles
from nexon.changes.scores import standardise
from nexon.changes.shapes import Shapes
from nexon.changes.shuffles import Shuffling

#: Replicates in one product, so that its result stays in the cache.
_BATCH = 256
#: A level with fewer units than this in a row is not scaled up as if it had its share of them.
_FEW = 10


@dataclass(frozen=True, eq=False)
class Rows:
    values: Singles  #: (rows, U) standardised
    observed: Singles  #: (rows, K)


class Replicates:
    def __init__(
        self, shuffling: Shuffling, shapes: Shapes, scores: Array, permutations: int, seed: int
    ) -> None:
        self.shuffling, self.shapes, self.count, self._seed = shuffling, shapes, 1 + permutations, seed
        #: (P, N) for the samples that take part
        self.scores = np.ascontiguousarray(scores[shuffling.samples].T, dtype=np.float32)
        self._members = (shuffling.level == np.arange(shuffling.levels)[:, None]).astype(np.float32)
        self._sizes = self._members.sum(axis=1)
        self._members *= _unit_variances(self.scores, shuffling.unit_starts)
        self._weights = shuffling.block_weights.astype(np.float32)
        self._directions = (shapes.directions * (np.abs(shapes.directions) > 1e-9)).astype(np.float32)
        self._penalties = shapes.penalties.astype(np.float32)
        ends = np.linspace(0, self.count, -(-self.count // _BATCH) + 1).astype(int)
        self.batches = [slice(start, stop) for start, stop in pairwise(ends)]
        generator, basis = np.random.default_rng(seed), shapes.basis.astype(np.float32)
        self._contrasts = [
            np.ascontiguousarray(basis[shuffling.deal(own.stop - own.start, generator)].transpose(1, 2, 0))
            for own in self.batches
        ]

    @property
    def allowance(self) -> float:
        """How far the observed mean of z² may be off when nothing changes, as a share of it.

        Scoring within levels touches the observed replicate alone. Its first-order effects are corrected.
        What is left is nothing to one pair, but a sum over millions of independent ones would see it.
        """
        return 0.01 + 2 / len(self.shuffling.level)

    def of_equal_units(self) -> "Replicates":
        """The same shuffles, with each unit as one sample: the mean of as many as the smallest unit has.

        A regression fits a subject with many samples better than one with few. Where levels differ in that,
        their residuals would differ though nothing changes.
        """
        starts, units = self.shuffling.unit_starts, np.arange(len(self.shuffling.level) + 1)
        if starts[-1] == units[-1]:
            return self
        taken = self.scores.T[starts[:-1, None] + np.arange(np.diff(starts).min())]
        present = np.isfinite(taken).sum(axis=1)
        means = np.nansum(taken, axis=1, dtype=float) / np.where(present > 0, present, np.nan)
        shuffling = replace(self.shuffling, samples=units[:-1], unit_starts=units)
        return Replicates(
            shuffling, self.shapes, standardise(means, shuffling.level), self.count - 1, self._seed
        )

    def pairs(self, first: Indices, second: Indices) -> Rows:
        return self.rows(self.contributions(first, second))

    def contributions(self, first: Indices, second: Indices) -> Singles:
        """(pairs, U) what each unit adds to each pair's correlation."""
        rows = np.empty((len(first), self.scores.shape[1]), np.float32)
        kernels.pair_rows(self.scores, first, second, rows)
        return self._by_unit(rows)

    def _by_unit(self, rows: Singles) -> Singles:
        if rows.shape[1] == len(self.shuffling.level):
            return rows
        means = np.empty((len(rows), len(self.shuffling.level)), np.float32)
        kernels.unit_means(rows, self.shuffling.unit_starts, means)
        return means

    def rows(self, rows: Singles) -> Rows:
        """From the contributions of each sample or unit, which are overwritten."""
        shuffling, rows = self.shuffling, self._by_unit(rows)
        sums, shares = np.empty((2, len(rows), shuffling.levels), np.float32)
        kernels.standardise_rows(rows, shuffling.block_starts, self._weights, self._members, sums, shares)
        return Rows(rows, self._observed(sums, shares))

    def _observed(self, sums: Singles, shares: Singles) -> Singles:
        """Give each level's sum the variance that it has in a shuffle.

        A shuffle spreads the gaps and the large subjects evenly, which the real levels need not; and each
        real level has lost a degree of freedom to its own mean.
        """
        even = self._sizes / self._sizes.sum()
        expected = shares.sum(axis=1, keepdims=True) * even
        per_unit = np.maximum(self._members.sum(axis=1), 1e-6) / np.maximum(self._sizes, 1)
        units = np.maximum(shares / np.maximum(per_unit, 1e-6), 2)
        actual = np.maximum(shares, np.minimum(expected, _FEW * per_unit))
        sums = sums * np.sqrt(expected / np.maximum(actual, 1e-6) * (1 - 1 / units))
        return ((sums - sums.sum(axis=1, keepdims=True) * even) @ self.shapes.basis).astype(np.float32)

    def coordinates(self, rows: Rows, batch: int) -> Singles:
        """(rows, K, replicates of that batch)."""
        contrasts = self._contrasts[batch]
        product = (rows.values @ contrasts.reshape(len(contrasts), -1)).reshape(-1, *contrasts.shape[1:])
        if batch == 0:
            product[:, :, 0] = rows.observed
        return product

    def best(self, rows: Rows) -> Iterator[Singles]:
        """For each batch, (rows, replicates): the greatest penalised z² of any shape."""
        for batch, own in enumerate(self.batches):
            best = np.empty((len(rows.values), own.stop - own.start), np.float32)
            kernels.best_shapes(self.coordinates(rows, batch), self._directions, self._penalties, best)
            yield best


def _unit_variances(scores: Singles, starts: Indices) -> Array:
    """(U,) of the mean of a unit's contributions, from how alike one subject's samples are."""
    sizes = np.diff(starts)
    if sizes.max() == 1:
        return np.ones(len(sizes))
    filled = np.nan_to_num(scores)
    counts = np.add.reduceat(np.isfinite(scores).astype(float), starts[:-1], axis=1)
    products = np.square(np.add.reduceat(filled, starts[:-1], axis=1)).sum() - np.square(filled).sum()
    alike = np.clip(products / max((counts * (counts - 1)).sum(), 1), 0, 1)
    return (1 + (sizes - 1) * alike**2) / sizes
