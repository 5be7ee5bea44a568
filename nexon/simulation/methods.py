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
from nexon.model.pairs import to_pairs
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings
from nexon.simulation import lassos
from nexon.simulation.exchange import Findings, feature_names
from nexon.simulation.generate import simulate
from nexon.simulation.plan import LASSOS, OWN, RIVALS

logger = logging.getLogger("nexon")


def warm_up(method: str) -> None:
    """Import and compile what a method needs, so that its first fit is timed like the others."""
    data = simulate("random", 6, (50, 50))
    with warnings.catch_warnings(action="ignore"):
        if method == "mghs":
            from nexon.peers import mghs

            mghs.fit(data.groups, data.covariate, np.random.default_rng(0), sweeps=2)
        else:
            _fit(method, data.groups, 0)


def run_method(method: str, groups: list[Array], seed: int) -> Findings:
    """Tune and fit, and count the processor time. There are many fits, so warnings go only to the log.

    Where another's method breaks down, the findings say so. A fault in one of our own ends the study.
    """
    with warnings.catch_warnings(record=True, action="always", category=NexonWarning) as caught:
        start = time.process_time()
        try:
            findings = _fit(method, groups, seed)
        except (ValueError, ArithmeticError) as error:
            if method in OWN:
                raise
            logger.warning(
                "%s failed on a replicate with seed %d, which is recorded: %s", method, seed, error
            )
            features = groups[0].shape[1]
            findings = Findings(np.zeros((len(groups), features * (features - 1) // 2), bool), failed=True)
        seconds = time.process_time() - start
    for warning in caught or []:
        logger.info("%s", warning.message)
    return replace(findings, seconds=round(seconds, 3))


def _fit(method: str, values: list[Array], seed: int) -> Findings:
    if method != "gibbs":
        # As the workflow does by default.
        values = [normalise(impute(level, "median")) for level in values]
    if method in LASSOS:
        partial = to_pairs(partial_correlation(getattr(lassos, method)(values)))
        return Findings(partial != 0, partial_correlation=partial)
    levels = np.arange(1.0, len(values) + 1)
    groups = Groups(values, levels, levels.astype(int).tolist(), feature_names(values[0].shape[1]))
    return (_fit_rival if method in RIVALS else _fit_own)(method, groups, seed)


def _fit_own(method: str, groups: Groups, seed: int) -> Findings:
    fit = estimate(groups, Settings(method=method.removesuffix("_imputed"), seed=seed))
    findings = Findings(
        to_pairs(fit.adjacency),
        ppi=to_pairs(fit.ppi),
        partial_correlation=to_pairs(fit.partial_correlation),
        converged=fit.converged,
    )
    if method == "ssl":
        return findings
    change = fit.posterior.gain + fit.posterior.loss if fit.posterior else np.abs(fit.beta)
    return replace(findings, beta=to_pairs(fit.beta), change=to_pairs(change))


def _fit_rival(method: str, groups: Groups, seed: int) -> Findings:
    from nexon.peers.procedure import fit_rival

    fit = fit_rival(groups, method, seed)
    score = to_pairs(fit.score)
    partial = None if fit.partial_correlation is None else to_pairs(fit.partial_correlation)
    findings = Findings(to_pairs(fit.adjacency), partial_correlation=partial, converged=fit.converged)
    if fit.beta is not None:
        # GraphR's β is a slope of Ω, whose sign does not say whether an edge comes or goes.
        return replace(findings, ppi=score, change=np.abs(to_pairs(fit.beta)))
    if method == "covdepge":
        return replace(findings, ppi=score, change=np.abs(score[-1] - score[0]))
    return replace(findings, score=score)
