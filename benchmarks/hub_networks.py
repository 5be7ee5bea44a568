"""Simulated cohorts with hubs, at sizes where the paper's recipe is never positive definite."""

import numpy as np
from scipy.linalg import solve_triangular

from nexon.model.normalise import normalise
from nexon.simulation.generate import Simulated


def simulate_hubs(features: int, sizes: tuple[int, ...], seed: int) -> Simulated:
    """A preferential-attachment tree. A quarter of its edges fade, and as many grow between other pairs.

    Entries are 0.2 to 0.6 in size, and one diagonal makes the least eigenvalue 0.15. With 1,000 features the
    largest hub has about 60 edges, and partial correlations run from about 0.06 to 0.2.
    """
    rng = np.random.default_rng(seed)
    ends = [0, 1]
    for new in range(2, features):
        ends += [ends[rng.integers(len(ends))], new]
    tree = np.reshape(ends, (-1, 2))
    first = np.zeros((features, features))
    first[*tree.T] = rng.uniform(0.2, 0.6, len(tree)) * rng.choice([-1, 1], len(tree))
    last, count = first.copy(), features // 4
    last[*rng.choice(tree, count, replace=False).T] = 0
    growing = rng.choice(np.argwhere(np.triu(first == 0, 1)), count, replace=False)
    last[*growing.T] = rng.uniform(0.2, 0.6, count) * rng.choice([-1, 1], count)
    both = np.array([first + first.T, last + last.T])
    both += (0.15 - np.linalg.eigvalsh(both).min()) * np.eye(features)
    progress = np.linspace(0, 1, len(sizes))[:, None, None]
    precision = (1 - progress) * both[0] + progress * both[1]
    groups = [
        normalise(solve_triangular(np.linalg.cholesky(omega).T, rng.standard_normal((features, size))).T)
        for omega, size in zip(precision, sizes, strict=True)
    ]
    return Simulated(precision, groups)
