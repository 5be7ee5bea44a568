"""A compiled sweep over the columns of every level's Ω."""

from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.column import close_column, open_column
from nexon.model.gibbs.course_moves import switch_course
from nexon.model.gibbs.evidence import VALUES
from nexon.model.gibbs.flat_moves import Regression, update_flat_pairs
from nexon.model.gibbs.pair_moves import update_pairs
from nexon.model.gibbs.partner_moves import split_edges, swap_ends
from nexon.model.gibbs.state import Column, Indices, Network, Odds, Room, Slabs, Sums, Targets, keep_small
from nexon.model.kernels.jit import lean_kernel


@lean_kernel
def sweep(
    network: Network,
    column: Column,
    regression: Regression,
    slabs: Slabs,
    odds: Odds,
    sums: Sums,
    scatter: Array,
    targets: Targets,
    flips: Indices,
    care: float,
    gammas: Array,
    room: Room,
    rng: Generator,
) -> None:
    """`gammas` has a Gamma(n/2 + 1) draw for each feature and level."""
    keep_small()
    work, partners = room.work, targets.partners
    for j in range(len(gammas)):
        open_column(column, scatter, j)
        for _ in range(int(targets.restless[j] + rng.random())):
            switch_course(network, column, slabs, odds, j, room, rng)
        swap_ends(network, column, slabs, odds, partners, j, work, rng)
        split_edges(network, column, slabs, odds, partners, flips, care, j, work, rng)
        update_pairs(network, column, slabs, odds, flips, care, sums, j, work, rng)
        update_flat_pairs(network, column, regression, slabs.shapes, odds, sums, j, work[VALUES], rng)
        close_column(column, network.precision, scatter, j, gammas[j], sums.moments)
