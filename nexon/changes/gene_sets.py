"""Whether the pairs within a set change together: the greatest eigenvalue of their block of z."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from nexon.changes import kernels
from nexon.changes.arrays import Array, Indices, Singles
from nexon.changes.pairs import Each
from nexon.changes.replicates import Replicates, Rows
from nexon.changes.significance import studentise
from nexon.progress import progress

#: With one member left out, a pair must remain.
FEWEST_MEMBERS = 3
_PAIRS_AT_ONCE = 30_000
_ITERATIONS = 4
#: Random sets of each of three sizes.
_DRAWN = 50
#: The |z| at which sets are typically decided, by which a penalty on z² becomes one on z.
_TYPICAL = 3


class GeneSet(NamedTuple):
    features: Indices  #: in order
    members: Indices  #: which member each counts for: a gene's phospho-forms are one member
    genes: tuple[str, ...] = ()  #: the members' names


def sets_of_genes(
    gene_sets: Mapping[str, Iterable[str]], genes: Sequence[Sequence[str]], least: int, most: int
) -> dict[str, GeneSet]:
    """The sets with `least` to `most` measured genes. Each feature counts under the first of its `genes`."""
    features = defaultdict(list)
    for index, own in enumerate(genes):
        if own:
            features[own[0].upper()].append(index)
    sets = {}
    for term in sorted(gene_sets):
        measured = {gene.upper() for gene in gene_sets[term]} & features.keys()
        if max(least, FEWEST_MEMBERS) <= len(measured) <= most:
            entries = sorted((index, features[gene][0]) for gene in measured for index in features[gene])
            own_features, members = np.array(entries, dtype=np.intp).T
            sets[term] = GeneSet(own_features, members, tuple(sorted(genes[at][0] for at in set(members))))
    return sets


class SetScores(NamedTuple):
    scores: Array  #: (B, sets) standardised
    shapes: Indices  #: (sets,) of the observed
    coordinates: Array  #: (sets, K) the observed change along its leading eigenvector
    excess: Array  #: (sets,) the observed score on the scale of the shuffles alone, which has no ceiling


@dataclass(frozen=True, eq=False)
class Background:
    """How much random sets change in this cohort. Where much changes, most sets hold a part of it."""

    sizes: Indices
    means: Array
    spreads: Array

    @classmethod
    def draw(cls, replicates: Replicates, sets: Sequence[GeneSet], each: Each, seed: int) -> Self:
        generator, features = np.random.default_rng([seed, 1]), len(replicates.scores)
        sizes = np.unique(
            np.quantile([len(own.features) for own in sets], [0.05, 0.5, 0.95]).round().astype(int)
        )
        drawn = [
            np.sort(generator.choice(features, size, replace=False)) for size in np.repeat(sizes, _DRAWN)
        ]
        excess = score_sets(replicates, [GeneSet(own, own) for own in drawn], each).excess.reshape(-1, _DRAWN)
        return cls(sizes, np.maximum(excess.mean(axis=1), 0), np.maximum(excess.std(axis=1), 1))

    def discount(self, found: SetScores, sets: Sequence[GeneSet]) -> Array:
        """The scores, with each observed one no higher than it is against random sets of its size."""
        sizes = np.log([len(own.features) for own in sets])
        mean, spread = (np.interp(sizes, np.log(self.sizes), own) for own in (self.means, self.spreads))
        return np.vstack([np.minimum(found.scores[0], (found.excess - mean) / spread), found.scores[1:]])


def score_sets(replicates: Replicates, sets: Sequence[GeneSet], each: Each) -> SetScores:
    shapes, parts = replicates.shapes, []
    penalties = shapes.penalties / (2 * _TYPICAL)
    with progress("Testing gene sets", len(sets), "set") as tick:
        for group, codes in _groups(sets, len(replicates.scores)):
            rows = replicates.pairs(*np.divmod(codes, len(replicates.scores)))
            batch = partial(_score_batch, replicates, group, codes, rows)
            batches, observed = zip(*each(batch, range(len(replicates.batches))), strict=True)
            sizes = np.concatenate(batches)
            scores = studentise((studentise(sizes, replicates.allowance / 2) - penalties).max(axis=-1))
            by_shape = _against_shuffles(sizes) - penalties
            excess = _against_shuffles(by_shape.max(axis=-1))[0]
            parts.append((scores.T, by_shape[0].argmax(axis=-1), observed[0], excess))
            for _ in group:
                tick()
    scores, chosen, coordinates, excess = map(np.concatenate, zip(*parts, strict=True))
    return SetScores(scores.T, chosen, coordinates, excess)


def _against_shuffles(statistic: Array) -> Array:
    spread = statistic[1:].std(axis=0)
    return (statistic - statistic[1:].mean(axis=0)) / np.where(spread > 0, spread, np.inf)


def _codes(own: GeneSet, features: int) -> Indices:
    first, second = np.triu_indices(len(own.features), 1)
    return own.features[first] * features + own.features[second]


def _groups(sets: Sequence[GeneSet], features: int) -> Iterator[tuple[list[GeneSet], Indices]]:
    """Sets overlap, so neighbours in the list share one product over all their pairs."""
    group: list[GeneSet] = []
    codes = np.empty(0, np.intp)
    for own in sets:
        group.append(own)
        if len(codes := np.concatenate([codes, _codes(own, features)])) > _PAIRS_AT_ONCE:
            codes = np.unique(codes)
            if len(codes) > _PAIRS_AT_ONCE / 2:
                yield group, codes
                group, codes = [], codes[:0]
    if group:
        yield group, np.unique(codes)


def _score_batch(
    replicates: Replicates, group: list[GeneSet], codes: Indices, rows: Rows, batch: int
) -> tuple[Array, Array]:
    """(replicates, sets, S + 1) the eigenvalue for each shape, and (sets, K) for the first replicate."""
    coordinates, directions = replicates.coordinates(rows, batch), replicates.shapes.directions
    axes, width = coordinates.shape[1:]
    # The first direction is the first axis.
    stacked = np.vstack([directions, np.eye(axes)[1:]]).astype(np.float32) @ coordinates
    sizes, observed = np.empty((width, len(group), len(directions) + 1)), np.empty((len(group), axes))
    for index, own in enumerate(group):
        places = np.searchsorted(codes, _codes(own, len(replicates.scores)))
        size, vector = leading_eigenvalues(stacked[places].reshape(len(places), -1), own.members)
        size = size.reshape(-1, width)
        any_shape = np.sqrt(np.square(size[0]) + np.square(size[len(directions) :]).sum(axis=0))
        sizes[:, index] = np.vstack([size[: len(directions)], any_shape]).T
        leading = vector[:, width * size[:, 0].argmax()]
        first, second = np.triu_indices(len(leading), 1)
        observed[index] = 2 * (leading[first] * leading[second]) @ coordinates[places, :, 0]
    return sizes, observed


def leading_eigenvalues(entries: Singles, members: Indices) -> tuple[Singles, Singles]:
    """The size of the greatest eigenvalue of each of B symmetric blocks, and its vector, by power iteration.

    `entries` (pairs, B) is their upper triangles. Each block is first rid of the member that changes most, so
    that no set passes on one member alone.
    """
    first, second = np.triu_indices(len(members), 1)

    def times(matrix: Singles, vector: Singles) -> Singles:
        product = np.zeros_like(vector)
        kernels.multiply(matrix, first, second, vector, product)
        return product

    squares = np.square(entries)
    strength = times(squares, np.ones((len(members), entries.shape[1]), np.float32))
    kept = (members[:, None] != members[strength.argmax(axis=0)]).astype(np.float32)
    start = (times(squares, kept) * kept).argmax(axis=0)
    vector = (np.arange(len(members))[:, None] == start).astype(np.float32)
    for _ in range(_ITERATIONS):
        vector = times(entries, vector) * kept
        size = np.sqrt(np.einsum("mb,mb->b", vector, vector))
        vector /= np.maximum(size, 1e-12)
    return size, vector
