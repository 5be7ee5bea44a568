"""One level's maximisation step, against the time that its arithmetic would take at the rate of BLAS."""

import numpy as np
import pandas as pd

from benchmarks.cost import timed
from benchmarks.scale import simulate
from nexon.model.normalise import normalise
from nexon.model.settings import Prior
from nexon.model.vbecm.level import Network

#: Features, and the share of pairs that are edges.
CASES = [(131, 0.05), (131, 0.5), (131, 0.85), (1310, 0.002)]


def _row(features: int, density: float) -> dict[str, object]:
    network = Network(normalise(simulate(features, 2, 300)[0][:300]), 0.07, Prior(), "ridge")
    ppi = (np.random.default_rng(0).random(features * (features - 1) // 2) < density).astype(float)
    seconds = min(timed(network.update_precision, ppi).cpu for _ in range(200 if features < 500 else 10))
    assert network.plan is not None
    dense, dtype = network.plan
    square: np.ndarray = np.ones((1000, 1000), dtype)
    rate = 2 * 1000**3 / min(timed(np.matmul, square, square).cpu for _ in range(10))
    # A column takes two products with H, a change of rank two to half of it, and a system of k unknowns.
    k = features * (1 - density if dense else density)
    operations = features * (6 * features**2 + k**3 / 3 + 4 * k**2 + 2 * k * features)
    return {
        "features": features,
        "edges_a_feature": round(density * features),
        "type": dtype.__name__,
        "ms_a_sweep": 1e3 * seconds,
        "gflops": operations / seconds / 1e9,
        "blas_gflops": rate / 1e9,
        "times_its_arithmetic": seconds * rate / operations,
    }


def measure() -> pd.DataFrame:
    return pd.DataFrame(_row(*case) for case in CASES)
