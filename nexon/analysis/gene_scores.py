"""From β to a score for each gene, and gene sets in terms of the measured genes. G is their number."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array

DIRECTIONS = ("positive", "negative")


@dataclass(frozen=True, eq=False)
class MeasuredGenes:
    """The gene under which each feature counts."""

    names: list[str]  #: (G,) in alphabetical order
    of_feature: NDArray[np.intp]  #: (P,) index into `names`, or -1 for a feature without a gene


def first_genes(genes: Mapping[str, Sequence[str]]) -> MeasuredGenes:
    """Count each feature under its first gene only, or AKT1/2/3 would be one measurement counted thrice."""
    spellings = {own[0].upper(): own[0] for own in genes.values() if own}
    places = {key: place for place, key in enumerate(sorted(spellings))}
    of_feature = [places[own[0].upper()] if own else -1 for own in genes.values()]
    return MeasuredGenes([spellings[key] for key in places], np.array(of_feature, dtype=np.intp))


def feature_scores(beta: Array) -> Array:
    """(2, P), in the order of `DIRECTIONS`: each feature's sum of ±β above 0."""
    off_diagonal = beta - np.diag(np.diag(beta))
    return np.array([np.maximum(sign * off_diagonal, 0).sum(axis=1) for sign in (1, -1)])


def gene_means(scores: Array, genes: MeasuredGenes) -> Array:
    """(..., P) to (..., G): the mean over each gene's features."""
    mapped = genes.of_feature >= 0
    gene = genes.of_feature[mapped]
    return np.apply_along_axis(lambda row: np.bincount(gene, row[mapped]), -1, scores) / np.bincount(gene)


def gene_scores(beta: Array, genes: MeasuredGenes) -> Array:
    """(2, G), in the order of `DIRECTIONS`."""
    return gene_means(feature_scores(beta), genes)


def measured_sets(
    gene_sets: Mapping[str, Iterable[str]], genes: MeasuredGenes, min_size: int, max_size: int
) -> dict[str, NDArray[np.intp]]:
    """The sets that can be tested, by name, each as indices into `genes.names`. Letter case is ignored."""
    places = {name.upper(): place for place, name in enumerate(genes.names)}
    # A set of all the measured genes has nothing to be compared with.
    largest = min(max_size, len(places) - 1)
    sets = {}
    for term in sorted(gene_sets):
        members = {places[gene] for gene in map(str.upper, gene_sets[term]) if gene in places}
        if min_size <= len(members) <= largest:
            sets[term] = np.array(sorted(members), dtype=np.intp)
    return sets
