import numpy as np
import pandas as pd
import pytest

from nexon.model.estimate import Estimate


def build_estimate(adjacency, features=None, beta=None, strength=None, method="vbecm", **others):
    adjacency = np.asarray(adjacency, dtype=float)
    levels, size, _ = adjacency.shape
    strength = 0.1 * adjacency if strength is None else strength
    values = {
        "levels": ["I", "II", "III", "IV"][:levels],
        "features": [f"F{i}" for i in range(size)] if features is None else list(features),
        "covariate": np.arange(1.0, levels + 1),
        "sizes": np.full(levels, 50),
        "precision": np.eye(size) - strength,
        "ppi": adjacency,
        "beta": np.zeros((size, size)) if beta is None else beta,
        "zeta": np.zeros((size, size)),
        "spike": np.full(levels, 0.05),
        "converged": True,
    }
    return Estimate(method=method, **values | others)


@pytest.fixture(scope="session")
def make_estimate():
    """An estimate from its adjacency; `strength` gives its partial correlations."""
    return build_estimate


@pytest.fixture(scope="session")
def symmetric():
    """Mirror the upper triangle of one or several matrices, with a zero diagonal."""
    return lambda values: np.triu(values, 1) + np.swapaxes(np.triu(values, 1), -1, -2)


@pytest.fixture(scope="session")
def random_estimate(symmetric):
    def make(seed, size=8, levels=3, **others):
        generator = np.random.default_rng(seed)
        return build_estimate(
            symmetric(generator.random((levels, size, size)) < 0.4),
            beta=symmetric(generator.normal(size=(size, size))),
            strength=symmetric(generator.uniform(-0.1, 0.1, (levels, size, size))),
            **others,
        )

    return make


@pytest.fixture(scope="session")
def brca(real_data):
    """The R package's fit."""
    with np.load(real_data / "reference" / "brca.npz") as fit:
        return build_estimate(fit["ppi"], fit["feature"].tolist(), fit["beta"], precision=fit["precision"])


@pytest.fixture(scope="session")
def brca_genes(real_data, brca):
    """The authors' antibody-to-gene table, with its four errors corrected."""
    table = pd.read_csv(real_data / "reference" / "RPPA_to_gene.txt", sep="\t")
    genes = table.groupby("#id")["gene"].agg(list).to_dict()
    genes |= {"PDK1PS241": ["PDPK1"], "NFKBP65PS536": ["RELA"], "P90RSKPT359S363": ["RPS6KA1"]}
    return {feature: (genes | {"MRE11": ["MRE11"]})[feature] for feature in brca.features}
