"""The arrays that the compiled moves read and write. W is P, padded with zeros to whole cache lines."""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import register_jitable
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.kernels.lanes import intrinsic

Indices = NDArray[np.int64]
Labels = NDArray[np.int16]

# The parts of a kernel. They allocate nothing, so need not count references to their many arrays, and they
# are never called from Python, so need no wrappers, which would double the time to compile.
_PART = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract", "nsz"}, "no_cfunc_wrapper": True}
part = register_jitable(**_PART, forceinline=False)
inlined = register_jitable(**_PART, forceinline=True)


@intrinsic
def keep_small(_: Any) -> Any:
    """Have the calling function optimised for size.

    Loops here are vectorised by hand, or run over a few levels. To unroll them would only slow the compiler.
    """
    return types.void(), lambda _, builder, *__: builder.function.attributes.add("optsize")


class Network(NamedTuple):
    precision: Array  #: (A, P, P) Ω
    labels: Labels  #: (P, P, 2) each pair's pattern and slab. A pair is linked if its pattern is not 0.


class Slabs(NamedTuple):
    """The K slabs, which stay fixed."""

    shapes: Array  #: (K, 4) mean, variance, κ, and 1 if the slab tapers; the first two in units of Ω
    tapers: Array  #: (2, 2^A, A) what multiplies an entry at each level, without and with tapering


class Odds(NamedTuple):
    """The prior of one pair given all shares and effects, which are drawn between sweeps."""

    features: Array  #: (P, 3) each feature's activity, rate of change and course, which is 0 for none
    patterns: (
        Array  #: (2, 1 + courses, 2^A) the patterns' shares, in the network first; and their running total
    )
    slabs: Array  #: (2, families + 1, K) the same for slabs. The last family has only the flat ones.
    family: Indices  #: (2^A,) from which shares a pattern takes its slab
    courses: Array  #: (2, 1 + courses) each course's Dirichlet weight plus count; the log of what it costs


class Column(NamedTuple):
    """While column j is updated, its log likelihood is quadratic in each level's entries w.

    The curvature is Q = c Ω₁₁⁻¹. Σ = Ω⁻¹ changes by rank two a column, and memory would set the pace if each
    change were written. So it is `settled` - `signed`ᵀ `held`, over their rows that are in use.
    """

    settled: Array  #: (A, W, W) unless WHOLE, only the tiles on and above the diagonal count
    held: Array  #: (A, D, W)
    signed: Array  #: (A, D, W)
    vectors: Array  #: (3, A, W) see PULL, WEIGHT and DIAGONAL
    rate: Array  #: (A,) c = S_jj + λ
    rows: Array  #: (P, A, W) the rows of Ω₁₁⁻¹ that have been needed, in that order
    places: Indices  #: (3, W) see SLOT, OWNER and COUNTS
    factors: Array  #: (D or more,) working space


#: `Column.vectors`: the gradient in w, the diagonal of Q, and the diagonal of Σ.
PULL, WEIGHT, DIAGONAL = range(3)

#: `Column.places`: each feature's place in `rows` or -1; each place's feature; and DEPTH, FILLED and WHOLE.
SLOT, OWNER, COUNTS = range(3)

#: How many rows of `held` and of `rows` are in use, and whether all of `settled` is.
DEPTH, FILLED, WHOLE = range(3)


class Room(NamedTuple):
    """Working space of the moves on pairs."""

    work: Array  #: (WORK_ROWS, A) for one pair; see `evidence`
    old_labels: Indices  #: (P, 3) the end, pattern and slab of each pair that a move may have to undo
    old_values: Array  #: (P, A)


class Targets(NamedTuple):
    """Where the costlier moves are worth trying. The chain is exact whatever they are."""

    partners: Indices  #: (P, few) each feature's most correlated others, or else itself
    twins: Indices  #: (any, 2) the pairs that are highly correlated at some level
    restless: Array  #: (P,) how often in a sweep a feature tries to take a course, or leave it, in one step


class Sums(NamedTuple):
    """Running totals over sweeps."""

    by_pattern: Array  #: (2^A, F) what `outcomes` averages, less its value for the empty pattern
    outcomes: Array  #: (pairs, F) over the lower triangle by rows; each pair counts twice a sweep
    moments: Array  #: (A, P, P) Ω on and below the diagonal, and partial correlations above it
