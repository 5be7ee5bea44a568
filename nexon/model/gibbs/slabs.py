"""The slabs among which each linked pair chooses: a kind and a size, whose shares are learned.

At a level a where it has an edge, a pair's entry of Ω is taper_a × (± mean + x_a). Either sign is as likely,
and x is normal with covariance variance × κ^|a-b|.
"""

import numpy as np

from nexon.model.estimate import Array
from nexon.model.gibbs.patterns import pattern_bits
from nexon.model.gibbs.state import Slabs

#: With each kind's Dirichlet weight.
KINDS = {
    "keeps its strength, and switches at once": 0.25,
    "keeps its strength, or fades and grows": 0.25,
    "has any value, and drifts": 0.05,
    "has a value of its own at each level, as in the paper": 0.05,
}

_SIZES = 8

# As multiples of the size: the spread of the smallest slab that keeps its strength; how much such a slab
# varies from one level to the next; and the spread of a slab around zero.
_SMALLEST_SPREAD, _WOBBLE, _FREE_SPREAD = 0.4, 0.1, 1.2
_DRIFT = 0.8  # κ


def slab_sizes(samples: int) -> Array:
    """Sizes on the scale of a partial correlation, from 3.5 standard errors of all samples together.

    A smaller edge could not be told from none, so its share could not be learned.
    """
    return np.geomspace(min(3.5 / np.sqrt(samples), 0.3), 0.9, _SIZES)


def slab_table(covariate: Array, sizes: Array, samples: int) -> Slabs:
    """Every kind at every size, with the sizes varying fastest."""
    # Just wide enough to meet the next size. Wider slabs expect weak edges wherever there are strong ones.
    spread = np.maximum(_SMALLEST_SPREAD * sizes[0], sizes * max(0.55 * np.log(sizes[1] / sizes[0]), _WOBBLE))
    carry = 1 - (_WOBBLE * sizes / spread) ** 2 / 2
    # No level could show an edge this small to wobble. With κ = 1 it is flat, and mixes far better.
    carry[sizes <= 8 / np.sqrt(samples)] = 1
    kinds: list[tuple[Array | float, ...]] = [
        (sizes, spread**2, carry, 0),
        (sizes, spread**2, carry, 1),
        (0, (_FREE_SPREAD * sizes) ** 2, _DRIFT, 0),
        (0, (_FREE_SPREAD * sizes) ** 2, 0, 0),
    ]
    return Slabs(
        np.vstack([np.column_stack(np.broadcast_arrays(*kind)) for kind in kinds]), tapers(covariate)
    )


def tapers(covariate: Array) -> Array:
    """(2, 2^A, A), without and with tapering: zero where the pattern is off, and at most one."""
    bits = pattern_bits(len(covariate))
    distance = np.abs(covariate[:, None] - covariate)
    nearest = np.where(bits[:, None, :], np.ptp(covariate), distance).min(axis=2)
    nearest[1:] /= nearest[1:].max(axis=1, keepdims=True)
    return np.array([bits, nearest], dtype=float)
