"""Real samples dealt to levels at random, with a known change planted in them, or a known distraction.

Each design takes the standardised samples (N, P) of a real cohort, already shuffled, and a generator.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import expit

from nexon.changes.arrays import Array
from nexon.changes.measurements import Measurements

Generator = np.random.Generator
EVEN, UNEVEN = (1, 1, 1), (5, 3, 1.5)


@dataclass(frozen=True, eq=False)
class Planted:
    data: Measurements
    features: set[int] = field(default_factory=set)  #: those to be found
    pairs: set[tuple[int, int]] = field(default_factory=set)


def deal(values: Array, shares: tuple[float, ...] = EVEN) -> Measurements:
    level = np.searchsorted(np.cumsum(shares) / sum(shares), (np.arange(len(values)) + 0.5) / len(values))
    names = [f"f{index}" for index in range(values.shape[1])]
    return Measurements(
        values.copy(), level, list("ABCDEFGH"[: len(shares)]), np.arange(len(shares)) + 1.0, names
    )


def _progress(data: Measurements) -> Array:
    return data.level[:, None] / data.level.max()


def fading(values: Array, rng: Generator) -> Planted:
    """Three features fade into noise, down to 0.4 of their signal."""
    data, chosen = deal(values), rng.choice(values.shape[1], 3, replace=False)
    signal = 1 - 0.6 * _progress(data)
    noise = np.sqrt(1 - signal**2) * rng.normal(size=(len(values), 3))
    data.values[:, chosen] = signal * values[:, chosen] + noise
    return Planted(data, set(chosen))


def gaining(values: Array, rng: Generator) -> Planted:
    """Five features each add up to 0.9 times another."""
    data, (chosen, partners) = deal(values), rng.choice(values.shape[1], (2, 5), replace=False)
    data.values[:, chosen] += 0.9 * _progress(data) * values[:, partners]
    return Planted(data, set(chosen))


def moving_entries(values: Array, rng: Generator) -> Planted:
    """Five entries of Ω move by 0.3 in partial correlation, from 0.15 below their own to 0.15 above."""
    data, root = deal(values), np.linalg.cholesky(np.cov(values.T))
    scale = np.sqrt(np.diag(np.linalg.inv(root @ root.T)))
    while True:
        pairs = np.sort(rng.choice(values.shape[1], (5, 2), replace=False))
        change = np.zeros_like(root)
        change[*pairs.T] = 0.3 * rng.choice([-1, 1], 5) * scale[pairs].prod(axis=1)
        sizes, vectors = np.linalg.eigh(root.T @ (change + change.T) @ root)
        # Ω must stay positive definite at both ends.
        if np.abs(sizes).max() < 1.8:
            break
    white = np.linalg.solve(root, values.T).T @ vectors
    data.values[:] = white / np.sqrt(1 + (_progress(data) - 0.5) * sizes) @ vectors.T @ root.T
    return Planted(data, pairs=set(map(tuple, pairs)))


def plain(values: Array, rng: Generator) -> Planted:
    return Planted(deal(values, UNEVEN))


def shifted_scales(values: Array, rng: Generator) -> Planted:
    """Each level has its own mean, spread and skew in each feature."""
    data = deal(values, UNEVEN)
    shift, stretch, skew = rng.normal(size=(3, 3, values.shape[1]))[:, data.level]
    data.values[:] = 2 * shift + np.exp(stretch) * np.expm1(0.3 * skew * values) / skew
    return Planted(data)


def confounded(values: Array, rng: Generator) -> Planted:
    """A second batch, with other means, spreads and correlations, grows from 20% of a level to 80%."""
    data = deal(values)
    batch = rng.random(len(values)) < 0.2 + 0.6 * _progress(data)[:, 0]
    shift, stretch = rng.normal(size=(2, values.shape[1]))
    other = values[:, rng.permutation(values.shape[1])]
    data.values[batch] = (shift + np.exp(0.3 * stretch) * (values + 0.7 * other))[batch]
    return Planted(replace(data, strata=batch.astype(np.intp)))


def _drifting(values: Array, rng: Generator) -> tuple[Measurements, Array]:
    """Half of the features fall with the level, and how far each value is above its feature's limit."""
    data, low = deal(values), rng.random(values.shape[1]) < 0.5
    data.values[:] -= 1.2 * _progress(data) * low
    return data, data.values - np.where(low, -1.5, -np.inf)


def below_a_limit(values: Array, rng: Generator) -> Planted:
    """In those that fall, gaps grow from some 5% to 40%."""
    data, margin = _drifting(values, rng)
    data.values[margin < 0] = np.nan
    return Planted(data)


def below_a_soft_limit(values: Array, rng: Generator) -> Planted:
    data, margin = _drifting(values, rng)
    data.values[rng.random(values.shape) > expit(2.5 * margin)] = np.nan
    return Planted(data)


def random_gaps(values: Array, rng: Generator) -> Planted:
    """Gaps that have nothing to do with the values grow from none to 35%."""
    data = deal(values)
    data.values[rng.random(values.shape) < 0.35 * _progress(data)] = np.nan
    return Planted(data)


def repeated_samples(values: Array, rng: Generator) -> Planted:
    """Patients of one level each, with one to four samples, and more at the later levels."""
    patients = deal(values[:150])
    subject = np.repeat(np.arange(150), 1 + patients.level + rng.integers(2, size=150))
    repeats = patients.values[subject] + 0.4 * rng.normal(size=(len(subject), values.shape[1]))
    return Planted(replace(patients, values=repeats, level=patients.level[subject], subject=subject))


def followed_up(values: Array, rng: Generator) -> Planted:
    """Patients with a sample at each level, a fifth of which are lost."""
    patients = len(values) // 4
    subject, data = np.tile(np.arange(patients), 3), deal(values[: 3 * patients])
    kept = rng.random(len(subject)) < 0.8
    samples = data.values + 1.5 * values[3 * patients + subject]
    return Planted(replace(data, values=samples[kept], level=data.level[kept], subject=subject[kept]))


def half_changing(values: Array, rng: Generator) -> Planted:
    """A known truth: 30 features, shuffled apart from the rest, of which five fade and five gain a partner.

    Every pair with one of those ten and another of the 30 changes, and so all 30 features do. No other does.
    """
    order = rng.permutation(values.shape[1])
    data = deal(values[:, order])
    own, progress = values[rng.permutation(len(values))][:, order[:30]], _progress(data)
    signal = 1 - 0.6 * progress
    data.values[:, :30] = own
    data.values[:, :5] = signal * own[:, :5] + np.sqrt(1 - signal**2) * rng.normal(size=(len(values), 5))
    data.values[:, 5:10] += 0.9 * progress * own[:, 10:15]
    pairs = {(first, second) for first in range(10) for second in range(first + 1, 30)}
    return Planted(data, set(range(30)), pairs)
