"""The arrays that the compiled moves read and write."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array

Indices = NDArray[np.int64]
Labels = NDArray[np.int16]
Slab = tuple[int, int, int]  #: a pattern, a kind and a size


class Model(NamedTuple):
    """What stays fixed."""

    samples: Array  #: (A,)
    flips: Indices  #: see `pattern_flips`
    family: Indices  #: (2^A,) which urn of sizes a pattern draws from
    kinds: Array  #: (kinds, 3) centre, spread and κ
    tapers: Array  #: (kinds, 2^A, A)
    sizes: Array
    partners: Indices  #: (P, few) the features with which each may swap an edge
    outcomes: Array  #: (2^A, F) what `Sums.outcomes` averages, less its value for the empty pattern


class State(NamedTuple):
    precision: Array  #: (A, P, P) Ω
    covariance: Array  #: (A, P, P or more) its inverse, padded with zeros to a length that vectorises
    columns: Array  #: (2, A, P or more) working space, padded likewise
    scatter: Array  #: (A, P, P)
    labels: Labels  #: (P, P, 3) each pair's pattern, kind and size
    pattern_urn: Array  #: (2^A + 1,) prior weight plus count, among linked pairs, and last their total
    kind_urn: Array  #: (kinds + 1,) likewise
    size_urn: Array  #: (families, sizes + 1) likewise
    hub: Array  #: (P,) a pair is linked with log odds base + hub_i + hub_j
    odds: Array  #: (2,) that base, and the log of the scale of `hub`


class Sums(NamedTuple):
    """Running totals over sweeps."""

    outcomes: Array  #: (pairs, F) over the lower triangle by rows; each pair counts twice a sweep
    moments: Array  #: (A, P, P) Ω on and below the diagonal, and partial correlations above it
