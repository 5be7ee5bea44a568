"""Draw true networks, and samples from them."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from nexon.errors import InputError
from nexon.model.estimate import Array
from nexon.model.normalise import normalise
from nexon.simulation.scenarios import SCENARIOS

_CLUSTER = 10
_MARGIN = 0.15  # the least eigenvalue, before any rescaling
_ATTEMPTS = 50_000


@dataclass(frozen=True, eq=False)
class Simulated:
    precision: Array  #: (A, P, P) the truth, before the samples were z-scored
    groups: list[Array]  #: each level's samples, z-scored; NaN where missing

    @property
    def adjacency(self) -> NDArray[np.bool_]:
        """(A, P, P): which pairs are edges."""
        return (self.precision != 0) & ~np.eye(self.precision.shape[1], dtype=bool)

    @property
    def covariate(self) -> Array:
        return np.arange(1.0, len(self.groups) + 1)


def simulate(
    scenario: str = "paper", features: int = 100, sizes: Sequence[int] = (150,) * 4, seed: int = 0
) -> Simulated:
    """One replicate of a scenario, with a level for each of `sizes`.

    Scenarios with the same kind of graph share their end networks at a given seed, so that a difference
    between them is that of the scenario and not of the draw.
    """
    design = SCENARIOS[scenario]
    _, sample_rng, gap_rng = np.random.default_rng(seed).spawn(3)
    features = design.features or features
    first, last = _end_networks(design.graph, features, seed)
    # A blend of two positive definite matrices is positive definite.
    progress = _course(design.course, len(sizes))[:, None, None]
    precision = (1 - progress) * first + progress * last
    groups = []
    for level, size in enumerate(sizes):
        count = round((design.samples or size) * design.shares[level % len(design.shares)])
        factor = np.linalg.cholesky(np.linalg.inv(precision[level]))
        values = sample_rng.standard_normal((count, features)) @ factor.T
        if design.tail:
            values /= np.sqrt(sample_rng.chisquare(design.tail, (count, 1)) / design.tail)
        values[gap_rng.random(values.shape) < design.missing] = np.nan
        groups.append(normalise(values))
    return Simulated(precision, groups)


@lru_cache(maxsize=4)
def _end_networks(graph: str, features: int, seed: int) -> Array:
    rng = np.random.default_rng(seed).spawn(1)[0]
    if graph == "tree":
        return _paper_networks(features, rng)
    return _scattered_networks(features, _CLUSTER if graph == "clustered" else features, rng)


def _course(course: str, levels: int) -> Array:
    """How far each level lies from the first network towards the other."""
    line = np.linspace(0, 1, levels)
    if course == "abrupt":
        return (line > 0.5).astype(float)
    if course == "peak":
        height = np.minimum(np.arange(levels), np.arange(levels)[::-1])
        return height / max(height.max(), 1)
    return line if course == "linear" else np.zeros(levels)


def _tree(features: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """(2, P - 1): the ends of each edge of a preferential-attachment tree, the lower first."""
    # Each feature stands in this list once for each of its edges, so a uniform pick prefers hubs.
    ends = [0, 1]
    for new, pick in enumerate(rng.random(features - 2).tolist(), start=2):
        ends += [ends[int(pick * len(ends))], new]
    return np.reshape(ends, (-1, 2)).T


def _paper_networks(features: int, rng: np.random.Generator) -> Array:
    """The paper's recipe for the first precision matrix and the last."""
    for _ in range(_ATTEMPTS):
        rows, columns = _tree(features, rng)
        base = np.zeros((features, features))
        base[rows, columns] = base[columns, rows] = 0.4
        base += (_MARGIN - np.linalg.eigvalsh(base)[0]) * np.eye(features)
        scale = np.sqrt(np.diag(np.linalg.inv(base)))
        base *= np.outer(scale, scale)

        first = np.triu(base, 1)
        first[rows, columns] *= rng.choice([-1, 1], len(rows))
        last = first.copy()
        fading = rng.choice(len(rows), features // 2, replace=False)
        last[rows[fading], columns[fading]] = 0
        growing = rng.choice(np.argwhere(np.triu(base == 0, 1)), len(fading), replace=False).T
        size = np.abs(first).max() - 0.02 * rng.integers(6, size=len(fading))
        last[*growing] = size * rng.choice([-1, 1], len(fading))

        ends = np.array([upper + upper.T + np.diag(np.diag(base)) for upper in (first, last)])
        with contextlib.suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(ends)
            return ends
    raise InputError(
        f"None of {_ATTEMPTS:,} networks of {features} features was positive definite: the paper's recipe "
        "rarely succeeds far above 100 features. Lower `simulation.features`, or keep to the scenarios "
        "random and clustered."
    )


def _scattered_networks(features: int, cluster: int, rng: np.random.Generator) -> Array:
    """P edges of mixed strength within clusters of the given size, of which half give way to others.

    Without a hub, the paper's recipe is next to never positive definite, so the diagonal is chosen last.
    """
    pairs = np.array(np.triu_indices(features, 1))
    pairs = pairs[:, pairs[0] // cluster == pairs[1] // cluster]
    half = features // 2
    rows, columns = rng.choice(pairs, 3 * half, replace=False, axis=1)
    values = rng.uniform(0.2, 0.6, 3 * half) * rng.choice([-1, 1], 3 * half)
    ends = np.zeros((2, features, features))
    for end, kept in zip(ends, (slice(2 * half), slice(half, None)), strict=True):
        end[rows[kept], columns[kept]] = end[columns[kept], rows[kept]] = values[kept]
    return ends + (_MARGIN - np.linalg.eigvalsh(ends).min()) * np.eye(features)
