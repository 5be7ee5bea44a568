"""Lead pairs: the fewest of the changing pairs that account for the rest.

One changed entry of a precision matrix moves hundreds of correlations, each in proportion to the covariance
of its statistic with that pair's. So the strongest pair is taken, its share removed from all others as in a
pivoted Cholesky step, and so on. Like lead variants in an association study, leads may be proxies.
"""

import numpy as np

from nexon.changes.arrays import Array, Indices
from nexon.changes.pairs import Pairs
from nexon.changes.replicates import Replicates

MOST_LEADS = 50
_MOST_CANDIDATES = 5000
#: The covariance of two statistics is a blend. The formula for Gaussian data alone removes too little from
#: real samples, which leaves false leads; the samples' own is noisy, and removes true ones.
_GAUSSIAN = 0.5
#: A pair that the leads explain all but this share of cannot be told from them.
_LEAST_VARIANCE = 0.05


def lead_pairs(replicates: Replicates, pairs: Pairs, called: Indices, bar: float) -> Indices:
    """Those of `called` that lead, strongest first. `bar` is the z² that each must reach given the others."""
    called = called[np.argsort(-pairs.best[called], kind="stable")[:_MOST_CANDIDATES]]
    first, second = pairs.first[called], pairs.second[called]
    rows, scores = replicates.pairs(first, second).values, np.nan_to_num(replicates.scores)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)
    scores /= np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-9)
    own = np.einsum("pi,pi->p", scores[first], scores[second]).astype(float)
    left, variance = pairs.coordinates[called].astype(float), np.ones(len(called))
    columns: list[Array] = []
    leads: list[int] = []
    while len(leads) < min(MOST_LEADS, len(called)):
        best = replicates.shapes.best(left / np.sqrt(np.maximum(variance, _LEAST_VARIANCE))[:, None])
        best[variance < _LEAST_VARIANCE] = 0
        if best[lead := int(best.argmax())] <= bar:
            break
        to_first, to_second = scores @ scores[first[lead]], scores @ scores[second[lead]]
        across = to_first[first], to_second[first], to_first[second], to_second[second]
        column = _GAUSSIAN * gaussian_correlation(own, own[lead], *across)
        column += (1 - _GAUSSIAN) * (rows @ rows[lead])
        column = (column - sum(earlier * earlier[lead] for earlier in columns)) / np.sqrt(variance[lead])
        left -= np.outer(column, left[lead] / np.sqrt(variance[lead]))
        variance -= np.square(column)
        variance[lead] = 0
        columns.append(column)
        leads.append(lead)
    return called[leads]


def gaussian_correlation(jk: Array, lm: float, jl: Array, jm: Array, kl: Array, km: Array) -> Array:
    """Of the sample correlations r_jk and r_lm of Gaussian data, by Pearson and Filon's formula."""
    covariance = jl * km + jm * kl - jk * (jl * jm + kl * km) - lm * (jl * kl + jm * km)
    covariance = covariance + jk * lm * (jl**2 + jm**2 + kl**2 + km**2) / 2
    return np.clip(covariance / np.maximum((1 - jk**2) * (1 - lm**2), 1e-9), -1, 1)
