"""The slabs among which each linked pair chooses: a kind and a size, whose shares are learned.

At a level a where it has an edge, a pair's entry of Ω is size × taper_a × (± centre + x_a). Either sign is as
likely, and x is normal with covariance spread² κ^|a-b|.
"""

from typing import NamedTuple

import numpy as np

from nexon.model.estimate import Array
from nexon.model.gibbs.patterns import pattern_bits


class Kind(NamedTuple):
    centre: float
    spread: float
    carry: float  #: κ
    tapered: bool  #: whether the edge shrinks towards the levels where it is absent


KINDS = (
    Kind(1.0, 0.4, 0.97, tapered=False),  # keeps its strength, and switches at once
    Kind(1.0, 0.4, 0.97, tapered=True),  # keeps its strength, or fades and grows
    Kind(0.0, 1.2, 0.99, tapered=False),  # has any value, and keeps it
    Kind(0.0, 1.2, 0.8, tapered=False),  # has any value, and drifts
    Kind(0.0, 1.2, 0.0, tapered=False),  # the paper's slab: each level has a value of its own
)

_SIZES = 8


def slab_sizes(samples: int) -> Array:
    """Sizes on the scale of a partial correlation, from two standard errors of all samples together.

    A smaller edge could not be told from none, so its share could not be learned.
    """
    return np.geomspace(min(3.5 / np.sqrt(samples), 0.3), 0.9, _SIZES)


def tapers(covariate: Array) -> Array:
    """(kinds, 2^A, A): zero where the pattern is off, and at most one."""
    bits = pattern_bits(len(covariate))
    distance = np.abs(covariate[:, None] - covariate)
    nearest = np.where(bits[:, None, :], np.ptp(covariate), distance).min(axis=2)
    nearest[1:] /= nearest[1:].max(axis=1, keepdims=True)
    return np.array([nearest if kind.tapered else bits for kind in KINDS], dtype=float)
