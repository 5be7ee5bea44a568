"""The demo's simulated cohort: a constant network, and one pathway whose edges appear with the level."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexon.model.estimate import Array

PLANTED = "Planted pathway (simulated)"
LEVELS = ("low", "mid", "high")
SIZES = (240, 260, 250)
FEATURES = 45
PATHWAY_SIZE = 10
DECOYS = 24

#: Partial correlations: of the background's edges, and of the pathway's at each level.
_BACKGROUND = 0.28
_PATHWAY = (0.0, 0.13, 0.26)


@dataclass(frozen=True, eq=False)
class Demo:
    precision: Array  #: (A, P, P) the truth
    expression: pd.DataFrame
    samples: pd.DataFrame
    genes: pd.DataFrame
    interactions: pd.DataFrame  #: as STRING's website exports them
    gene_sets: dict[str, list[str]]

    @property
    def gmt(self) -> str:
        return "".join("\t".join([term, "", *genes]) + "\n" for term, genes in self.gene_sets.items())


def _signed(pairs: list[tuple[int, int]], rng: np.random.Generator) -> Array:
    matrix = np.zeros((FEATURES, FEATURES))
    matrix[tuple(np.transpose(pairs))] = rng.choice([-1, 1], len(pairs))
    return matrix + matrix.T


def _networks(members: np.ndarray, rng: np.random.Generator) -> Array:
    """A random tree that joins no two members of the pathway, and a ring lattice among those members."""
    order = [*rng.permutation(np.setdiff1d(np.arange(FEATURES), members)), *members]
    tree = [(order[i], order[rng.integers(min(i, FEATURES - PATHWAY_SIZE))]) for i in range(1, FEATURES)]
    ring = [(members[i - step], members[i]) for i in range(PATHWAY_SIZE) for step in (1, 2)]
    while True:
        background, pathway = _BACKGROUND * _signed(tree, rng), _signed(ring, rng)
        precision = np.array([np.eye(FEATURES) - background - weight * pathway for weight in _PATHWAY])
        if np.linalg.eigvalsh(precision).min() > 0.05:
            return precision


def _interactions(precision: Array, genes: list[str], rng: np.random.Generator) -> pd.DataFrame:
    """Like a real database, it knows only some of the true edges, and some pairs that are none."""
    first, second = np.triu_indices(FEATURES, 1)
    true = (precision[:, first, second] != 0).any(axis=0)
    known = rng.random(len(true)) < np.where(true, 0.7, 0.12)
    scores = rng.integers(np.where(true, 880, 700), 1000) / 1000
    names = np.array(genes)
    return pd.DataFrame({"#node1": names[first], "node2": names[second], "combined_score": scores})[known]


def simulate_demo(seed: int = 0) -> Demo:
    rng = np.random.default_rng(seed)
    features = [f"sim{number:02}" for number in range(1, FEATURES + 1)]
    genes = [f"SIMGENE{number:02}" for number in range(1, FEATURES + 1)]
    members = rng.choice(FEATURES, PATHWAY_SIZE, replace=False)
    precision = _networks(members, rng)
    # By Cholesky factor, which is unique: an eigenvector's sign differs between BLAS libraries.
    groups = [
        rng.multivariate_normal(np.zeros(FEATURES), np.linalg.inv(matrix), size, method="cholesky")
        for matrix, size in zip(precision, SIZES, strict=True)
    ]
    order = rng.permutation(sum(SIZES))
    names = [f"simulated{number:03}" for number in range(1, len(order) + 1)]
    expression = pd.DataFrame(np.vstack(groups)[order].round(4), columns=features)
    expression.insert(0, "sample", names)
    sets = {PLANTED: members} | {
        f"Decoy set {number:02} (simulated)": rng.choice(FEATURES, rng.integers(6, 13), replace=False)
        for number in range(1, DECOYS + 1)
    }
    return Demo(
        precision=precision,
        expression=expression,
        samples=pd.DataFrame({"sample": names, "grade": np.repeat(LEVELS, SIZES)[order]}),
        genes=pd.DataFrame({"feature": features, "gene": genes}),
        interactions=_interactions(precision, genes, rng),
        gene_sets={term: [genes[index] for index in sorted(indices)] for term, indices in sets.items()},
    )
