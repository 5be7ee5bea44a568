"""The run-time study: how each method's processor time grows with the features and the levels."""

import logging
import time
from collections.abc import Sequence

import numpy as np
import pandas as pd

from nexon.model.threads import workers
from nexon.peers import mghs
from nexon.peers.rival import moments
from nexon.simulation.generate import Simulated, simulate
from nexon.simulation.methods import run_method, warm_up

logger = logging.getLogger("nexon")

MEASURED, SCALED, FAILED, SKIPPED = "measured", "scaled", "failed", "skipped"


def time_method(
    method: str, features: Sequence[int], levels: int, samples: int, seed: int, limit: float, sweeps: int
) -> pd.DataFrame:
    """One row for each of `features`: the seconds of one fit, tuning included, and how they were got.

    A size is skipped if cubic growth from the one before would pass `limit` seconds. mGHS runs for `sweeps`,
    and its time is scaled to a whole chain.
    """
    warm_up(method)
    rows, unit = [], 0.0
    for count in sorted(features):
        if unit * count**3 > limit:
            rows.append((count, np.nan, SKIPPED))
            continue
        # The paper's recipe for a network rarely succeeds above 100 features.
        data = simulate("random", count, [samples] * levels, seed)
        if method == "mghs" and sweeps < mghs.SWEEPS:
            spent = _time_short_chain(data, seed, sweeps)
            rows.append((count, round(spent * mghs.SWEEPS / sweeps, 3), SCALED))
        else:
            findings = run_method(method, data.groups, seed)
            spent = findings.seconds or 0.0
            rows.append((count, np.nan, FAILED) if findings.failed else (count, spent, MEASURED))
        unit = spent / count**3
        logger.info("%d features: %.1f s", count, spent)
    table = pd.DataFrame(rows, columns=["features", "seconds", "how"])
    return table.assign(method=method, levels=levels)[["method", "levels", *table.columns]]


def _time_short_chain(data: Simulated, seed: int, sweeps: int) -> float:
    """The first sweeps are the dearest, as the scales have yet to shrink, so as many go before the timing."""
    with workers(1):
        chain = mghs.Chain(*moments(data.groups), np.random.default_rng(seed))
        for _ in range(2):
            start = time.process_time()
            for _ in range(sweeps):
                chain.sweep()
    return time.process_time() - start
