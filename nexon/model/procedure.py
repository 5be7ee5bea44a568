"""From normalised samples and settings to an estimate, by any method, with the warnings that are due."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nexon.errors import ConvergenceWarning, InputError, NexonWarning
from nexon.model.estimate import Array, Estimate, Label
from nexon.model.settings import Prior, Settings
from nexon.model.threads import workers
from nexon.model.vbecm.fits import JointFit, Watch, unwatched
from nexon.model.vbecm.loop import fit_joint
from nexon.model.vbecm.runaway import fit_within_reason
from nexon.model.vbecm.tuning import Tuning, fix, tune
from nexon.progress import progress


@dataclass(frozen=True, eq=False)
class Groups:
    """Each level's normalised samples. Only the sampler accepts NaN among them."""

    values: Sequence[Array]
    covariate: Array
    levels: list[Label]
    features: list[str]

    def describe(self) -> dict[str, Any]:
        sizes = np.array([len(values) for values in self.values])
        return {"levels": self.levels, "features": self.features, "covariate": self.covariate, "sizes": sizes}


def given_spikes(settings: Settings, levels: int) -> Array | None:
    """The user's ν0 for each level, if any."""
    if settings.spike is None:
        return None
    if len(settings.spike) not in (1, levels):
        raise InputError(
            f"`spike` has {len(settings.spike)} values for {levels} levels. Give one for each level, "
            "or leave it out to tune them."
        )
    if max(settings.spike) >= settings.prior.slab:
        raise InputError(f"`spike` must be below the slab, {settings.prior.slab:g}. Try 0.05, or tune it.")
    return np.array(np.broadcast_to(settings.spike, levels), dtype=float)


def joint_prior(settings: Settings, features: int) -> Prior:
    if settings.expected_edges is None:
        return settings.prior
    from nexon.model.vbecm.edge_prior import zeta_prior  # SciPy's root finders are slow to import

    mean, variance = zeta_prior(*settings.expected_edges, features)
    return replace(settings.prior, zeta_mean=mean, zeta_variance=variance)


def tune_level(groups: Groups, index: int, settings: Settings) -> Tuning:
    """One level's ν0, tuned or given, and the single-network fit there."""
    values, name = groups.values[index], f"Level {groups.levels[index]}"
    if (spikes := given_spikes(settings, len(groups.levels))) is not None:
        tuning = fix(values, spikes[index], settings.grid.gamma, settings.prior, settings.solver)
    else:
        with progress(f"Tuning {name[0].lower()}{name[1:]}") as tick:
            tuning = tune(values, settings.grid, settings.prior, settings.solver, tick)
        _warn_of_grid(tuning, name, settings)
    if not tuning.fit.converged:
        _warn_of_cap(f"{name}: the single-network fit", settings)
    return tuning


def estimate(groups: Groups, settings: Settings, threads: int = 1) -> Estimate:
    """Fit by `settings.method`, tuning first where that is needed."""
    if settings.method == "gibbs":
        from nexon.model.gibbs.sample import sample

        return sample(
            groups.values,
            groups.covariate,
            levels=groups.levels,
            features=groups.features,
            sampling=settings.sampling,
            seed=settings.seed,
            threshold=settings.threshold,
            threads=threads,
        )
    tunings: list[Tuning] = []
    joint_prior(settings, len(groups.features))  # refuses impossible `expected_edges` before the long tuning
    if settings.spike is None or settings.method == "ssl":
        with workers(threads) as each:
            tunings = list(each(lambda index: tune_level(groups, index, settings), range(len(groups.levels))))
    if settings.method == "ssl":
        return separate_estimate(groups, tunings, settings.threshold)
    return joint_estimate(groups, tunings, settings, threads)


def joint_estimate(groups: Groups, tunings: Sequence[Tuning], settings: Settings, threads: int) -> Estimate:
    """The paper's algorithm, at the ν0 that were given or else at those of `tunings`."""
    prior, given = joint_prior(settings, len(groups.features)), given_spikes(settings, len(groups.levels))
    spikes = np.array([tuning.spike for tuning in tunings]) if given is None else given

    with progress("Joint fit") as tick, workers(1):

        def fit_at(spikes: Array, watch: Watch) -> JointFit:
            arguments = groups.values, groups.covariate, spikes, prior, settings.solver, threads
            return fit_joint(*arguments, lambda *seen: (tick(), watch(*seen)))

        # The authors' start is for comparing with their package, which has no such guard.
        if given is None and settings.solver.start == "ridge":
            alone, gamma = [tuning.edges for tuning in tunings], settings.grid.gamma
            fit, factor = fit_within_reason(fit_at, groups.values, spikes, alone, gamma, prior.slab)
        else:
            fit, factor = fit_at(spikes, unwatched), 1.0
    if not fit.converged:
        _warn_of_cap("The joint fit", settings)
    return Estimate(
        "vbecm", **groups.describe(), **vars(fit), spike=factor * spikes, threshold=settings.threshold
    )


def separate_estimate(groups: Groups, tunings: Sequence[Tuning], threshold: float) -> Estimate:
    """The single-network fits side by side. In their summed ELBO, a settled fit keeps its last value."""
    fits = [tuning.fit for tuning in tunings]
    sweeps = max(len(fit.elbo) for fit in fits)
    return Estimate(
        "ssl",
        **groups.describe(),
        precision=np.array([fit.precision for fit in fits]),
        ppi=np.array([fit.ppi for fit in fits]),
        beta=np.zeros_like(fits[0].ppi),
        zeta=np.zeros_like(fits[0].ppi),
        spike=np.array([tuning.spike for tuning in tunings]),
        converged=all(fit.converged for fit in fits),
        elbo=np.sum([np.pad(fit.elbo, (0, sweeps - len(fit.elbo)), "edge") for fit in fits], axis=0),
        threshold=threshold,
    )


def _warn_of_cap(what: str, settings: Settings) -> None:
    message = (
        f"{what} stopped at its cap of {settings.solver.max_sweeps} sweeps before the ELBO had settled, "
        "so its edges may not be final. Raise `max_sweeps`."
    )
    warnings.warn(message, ConvergenceWarning, stacklevel=2)


def _warn_of_grid(tuning: Tuning, name: str, settings: Settings) -> None:
    grid = f"the grid ({settings.grid.low:g} to {settings.grid.high:g})"
    if tuning.trials[0].selected or tuning.trials[-1].selected:
        message = (
            f"{name}: the best ν0, {tuning.spike:.3g}, is the last one tried at that end of {grid}, so a "
            "better one may lie beyond. Z-score the features, or move `tuning.low` and `tuning.high`."
        )
    elif any(trial.extended for trial in tuning.trials):
        message = (
            f"{name}: the best ν0 was at an end of {grid}, so the grid was extended; {tuning.spike:.3g} won."
        )
    else:
        return
    warnings.warn(message, NexonWarning, stacklevel=2)
