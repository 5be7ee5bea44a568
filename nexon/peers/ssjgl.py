"""SSJGL: the fused graphical lasso, with each pair's two penalties set by a spike-and-slab prior.

Li, McCormick and Clark (2019), "Bayesian joint spike-and-slab graphical lasso", ICML.

A pair has two switches, common to all levels: δ frees its size, and ξ ≤ δ its differences. EM alternates
between their probabilities and Ω, down a ladder of ever narrower spikes. The levels' order plays no part.
The settings are those of the authors' simulation, in which λ0, λ1, λ2 and the slab v1 are all 1.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import softmax

from nexon.model.estimate import Array, partial_correlation
from nexon.model.pairs import to_matrix, to_pairs
from nexon.peers.fused_lasso import solve_block
from nexon.peers.rival import Networks, moments
from nexon.progress import progress

SPIKES = 1 / (1 + 5 * np.arange(1, 11))
_TOLERANCE, _MAX_STEPS = 1e-4, 500
_RIDGE = 0.1
_NEGLIGIBLE = 1e-5


class Rung(NamedTuple):
    precision: Array  #: (A, P, P)
    shares: Array  #: π_δ and π_ξ
    steps: int
    converged: bool


def fit(groups: list[Array], covariate: Array, rng: np.random.Generator) -> Networks:
    """The method has no rule for picking a rung, and the last is taken. An edge is an entry that is not 0."""
    rungs = list(ladder(*moments(groups)))
    partial = partial_correlation(rungs[-1].precision)
    converged = all(rung.converged for rung in rungs)
    return Networks(partial != 0, np.abs(partial), converged, partial, rungs[-1].precision)


def ladder(scatter: Array, sizes: Array) -> Iterator[Rung]:
    """The fit at each of `SPIKES`. Each starts without the entries that the one before had given up."""
    features = scatter.shape[1]
    start = np.linalg.inv(scatter / (sizes[:, None, None] - 1) + _RIDGE * np.eye(features))
    dropped = np.zeros(start.shape, dtype=bool)
    with progress("SSJGL", unit="step") as tick:
        for spike in SPIKES:
            precision, shares = np.where(dropped, 0, start), np.full(2, 1 / (1 + features))
            steps, settled = 0, False
            while not settled and steps < _MAX_STEPS:
                free = expect(to_pairs(precision), spike, shares)
                shares = 2 * free.sum(axis=1) / (features**2 - 1)
                sparsity, fusion = to_matrix(free + (1 - free) / spike)
                before, precision = precision, maximise(scatter, sizes, sparsity + np.eye(features), fusion)
                steps += 1
                settled = steps > 1 and ((precision - before) ** 2).max() < _TOLERANCE
                tick()
            yield Rung(precision, shares, steps, settled)
            has_edges = np.count_nonzero(to_pairs(precision), axis=1) > 0
            dropped = (precision == 0) & to_matrix(free[0] <= 0.5) & has_edges[:, None, None]


def expect(entries: Array, spike: float, shares: Array) -> Array:
    """(2, pairs): the probabilities of δ and of ξ, given each pair's entries at every level."""
    levels = len(entries)
    size = np.abs(entries).sum(axis=0)
    differences = sum(np.abs(one - other) for one, other in combinations(entries, 2))
    # The log odds of the spike against the slab, for the entries and for their differences.
    small = -levels * np.log(spike) - size * (1 / spike - 1)
    alike = -levels * (levels - 1) / 2 * np.log(spike) - differences * (1 / spike - 1)
    with np.errstate(divide="ignore"):
        (on, apart), (off, together) = np.log([shares, 1 - shares])
    states = np.broadcast_arrays(small + alike + off + together, alike + on + together, on + apart)
    _, sized, both = softmax(states, axis=0)
    return np.array([sized + both, both])


def maximise(scatter: Array, sizes: Array, sparsity: Array, fusion: Array) -> Array:
    """The fused graphical lasso with a penalty for each entry, solved in blocks that no edge can join."""
    if len(sizes) == 2:
        linked = (np.abs(scatter) > sparsity + fusion).any(axis=0)
        linked |= np.abs(scatter.sum(axis=0)) > 2 * sparsity
    else:
        linked = (np.abs(scatter) > sparsity).any(axis=0)
    _, block = connected_components(linked, directed=False)
    # The lone features are solved together, and so share the moment at which the solver stops.
    block[np.bincount(block)[block] == 1] = -1
    precision = np.zeros_like(scatter)
    for label in np.unique(block):
        members = np.flatnonzero(block == label)
        rows, columns = within = np.ix_(members, members)
        covariance = scatter[:, rows, columns] / sizes[:, None, None]
        if label < 0:
            covariance *= np.eye(len(members))
        precision[:, rows, columns] = solve_block(covariance, sizes, sparsity[within], fusion[within])
    return np.where((np.abs(precision) < _NEGLIGIBLE) & ~np.eye(len(block), dtype=bool), 0, precision)
