"""The built-in methods, each with its defaults."""

import logging
import time
import warnings
from dataclasses import replace

import numpy as np

from nexon.cohort.transforms import impute
from nexon.errors import NexonWarning
from nexon.model.estimate import Array, partial_correlation
from nexon.model.normalise import normalise
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings
from nexon.simulation import peers
from nexon.simulation.exchange import Findings, feature_names, pairs_of
from nexon.simulation.generate import simulate
from nexon.simulation.plan import PEERS

logger = logging.getLogger("nexon")


def warm_up(method: str) -> None:
    """Import and compile what a method needs, so that its first fit is timed like the others."""
    with warnings.catch_warnings(action="ignore"):
        _fit(method, simulate("random", 6, (50, 50)).groups, 0)


def run_method(method: str, groups: list[Array], seed: int) -> Findings:
    """Tune and fit, and count the processor time. There are many fits, so warnings go only to the log."""
    with warnings.catch_warnings(record=True, action="always", category=NexonWarning) as caught:
        start = time.process_time()
        findings = _fit(method, groups, seed)
        seconds = time.process_time() - start
    for warning in caught or []:
        logger.info("%s", warning.message)
    return replace(findings, seconds=round(seconds, 3))


def _fit(method: str, groups: list[Array], seed: int) -> Findings:
    if method != "gibbs":
        # As the workflow does by default.
        groups = [normalise(impute(values, "median")) for values in groups]
    if method in PEERS:
        partial = pairs_of(partial_correlation(getattr(peers, method)(groups)))
        return Findings(partial != 0, partial_correlation=partial)
    levels = np.arange(1.0, len(groups) + 1)
    fit = estimate(
        Groups(groups, levels, levels.astype(int).tolist(), feature_names(groups[0].shape[1])),
        Settings(method=method.removesuffix("_imputed"), seed=seed),
    )
    findings = Findings(pairs_of(fit.adjacency), pairs_of(fit.ppi), None, pairs_of(fit.partial_correlation))
    if method == "ssl":
        return findings
    change = fit.posterior.gain + fit.posterior.loss if fit.posterior else np.abs(fit.beta)
    return replace(findings, beta=pairs_of(fit.beta), change=pairs_of(change))
