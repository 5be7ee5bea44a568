"""The shapes that a change can have along the levels, and what it costs to choose among them.

A statistic's sums over the A levels are first turned into K uncorrelated coordinates of variance 1, usually
A - 1 of them. A line and each step are then directions, and any difference at all is the length.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from nexon.changes.arrays import Array

#: How the test's size is shared out, the steps' share evenly among them. A line is the likeliest shape, and
#: it sees most of a step too.
SHARES = {"line": 0.6, "step": 0.3, "any": 0.1}
#: A p-value at which findings are typically decided. The shares hold exactly there.
_TYPICAL = 1e-4


@dataclass(frozen=True, eq=False)
class Shapes:
    basis: Array  #: (A, K) from the levels' sums to the coordinates; the first is the line's, if there is one
    directions: Array  #: (S, K) of length 1
    penalties: Array  #: (S + 1,) taken from each direction's z², and last from the squared length
    names: list[str]  #: (S + 1,) "line", "step" or "any"
    places: list[str]  #: (S,) where each step is
    apart: Array  #: (A, K) the direction of each level against the rest
    levels: list[str]

    def evidence(self, coordinates: Array) -> Array:
        """(..., K) to (..., S + 1): each shape's z², before its penalty."""
        length = np.square(coordinates).sum(axis=-1, keepdims=True)
        return np.concatenate([np.square(coordinates @ self.directions.T), length], axis=-1)

    def best(self, coordinates: Array) -> Array:
        """The greatest penalised z²."""
        return (self.evidence(coordinates) - self.penalties).max(axis=-1)

    def choose(self, coordinates: Array) -> NDArray[np.intp]:
        return (self.evidence(coordinates) - self.penalties).argmax(axis=-1)

    def describe(self, chosen: NDArray[np.intp], coordinates: Array) -> dict[str, NDArray[np.object_]]:
        """The columns `shape` and `where`. For "any", that is the level which stands farthest apart."""
        farthest = np.abs(coordinates @ self.apart.T).argmax(axis=-1)
        places = np.array([*self.places, *self.levels], dtype=object)
        return {
            "shape": np.array(self.names, dtype=object)[chosen],
            "where": places[np.where(chosen == len(self.places), chosen + farthest, chosen)],
        }

    def signs(self, chosen: NDArray[np.intp], coordinates: Array) -> Array:
        """Positive for a rise. A change of no simple shape takes the sign of its line."""
        directions = self.directions[np.where(chosen < len(self.directions), chosen, 0)]
        return np.where((coordinates * directions).sum(axis=-1) < 0, -1.0, 1.0)


def find_shapes(covariance: Array, covariate: Array, levels: Sequence[str]) -> Shapes:
    """`covariance` is that of the levels' sums. A shape that the design cannot see is left out."""
    values, vectors = np.linalg.eigh(covariance)
    seen = values > 1e-9 * values[-1]
    root = vectors[:, seen] * np.sqrt(values[seen])
    position = np.arange(len(levels))
    line = [("line", "", (covariate - covariate.mean()) / np.ptp(covariate))] if len(levels) > 2 else []
    steps = [("step", f"{levels[at - 1]} to {levels[at]}", position >= at) for at in position[1:]]
    kept: list[tuple[str, str, Array]] = []
    for name, place, contrast in line + steps:
        direction = _unit(contrast @ root)
        if direction.any() and all(abs(direction @ other) < 1 - 1e-9 for _, _, other in kept):
            kept.append((name, place, direction))
    names, directions = [name for name, _, _ in kept], np.array([direction for _, _, direction in kept])
    # Eigenvectors' signs differ between libraries. Built from the shapes, the coordinates do not.
    turn, triangle = np.linalg.qr(np.vstack([directions, root]).T)
    turn = turn * np.where(np.diag(triangle) < 0, -1, 1)
    shares = np.array([SHARES[name] / names.count(name) for name in names] + [SHARES["any"]])
    cuts = chdtri([1] * len(names) + [seen.sum()], _TYPICAL * shares)
    return Shapes(
        basis=vectors[:, seen] / np.sqrt(values[seen]) @ turn,
        directions=directions @ turn,
        penalties=cuts - cuts[0],
        names=[*names, "any"],
        places=[place for _, place, _ in kept],
        apart=np.array([_unit(row) for row in root]) @ turn,
        levels=list(levels),
    )


def _unit(vector: Array) -> Array:
    length = np.linalg.norm(vector)
    return vector / length if length > 1e-6 else np.zeros_like(vector)
