"""Keep a tuned joint fit from running away to dense networks.

ν0 is tuned on single-network fits, and their best value lies next to a cliff, below which a fit stays dense.
In the joint model a pair that is an edge has prior odds near 1, where the single-network model gives it about
1/P. So the joint model's cliff is at a larger ν0, and with far more features than samples the tuned value is
beyond it.
"""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from nexon.errors import NexonWarning
from nexon.model.estimate import Array
from nexon.model.vbecm.abandon import AbandonedError, Trend
from nexon.model.vbecm.bic import network_bic
from nexon.model.vbecm.fits import JointFit, Watch, unwatched

#: A level has run away with more than this many times the edges that it has alone, plus one for each feature.
RUNAWAY = 3

#: An edge survives while ω²/2ν0² exceeds log(ν1/ν0) less its prior log odds. About this ratio of ν0 makes up
#: for the difference between the two models' odds, from a hundred features to thousands.
RUNG = 1.3

#: Where all edges are faint, BIC would climb to an empty network. Past the first rung that does not run away,
#: a fit must keep this share of the number of edges that the levels have alone.
KEPT = 2 / 3


def fit_within_reason(
    fit_at: Callable[[Array, Watch], JointFit],
    groups: Sequence[Array],
    spikes: Array,
    edges_alone: Sequence[int],
    gamma: float,
    slab: float,
) -> tuple[JointFit, float]:
    """The joint fit, and the factor by which all `spikes` were raised for it: 1 unless a level runs away.

    If one does, they are raised rung by rung for as long as `network_bic` improves.
    """
    limits = RUNAWAY * np.array(edges_alone) + groups[0].shape[1]
    if fit := _unless_runaway(fit_at, spikes, limits):
        return fit, 1.0
    best, least, factor = None, np.inf, RUNG
    while factor * spikes.max() < slab:
        fit = _unless_runaway(fit_at, factor * spikes, limits)
        enough = fit and (not best or np.count_nonzero(fit.ppi > 0.5) / 2 >= KEPT * sum(edges_alone))
        score = network_bic(groups, fit.ppi > 0.5, gamma) if fit and enough else np.inf
        if fit and score < least:
            best, least = (fit, factor), score
        elif best:
            break
        factor *= RUNG
    outcome = (
        f"every level's ν0 was raised {best[1]:.2f}-fold" if best else "no larger ν0 below the slab helped"
    )
    warnings.warn(
        "At the tuned ν0 the joint fit ran away to dense networks, as it does when features far outnumber "
        f"samples; {outcome}. Give `spike` to choose ν0 yourself, or fit fewer features.",
        NexonWarning,
        stacklevel=2,
    )
    return best or (fit_at(spikes, unwatched), 1.0)


def _unless_runaway(
    fit_at: Callable[[Array, Watch], JointFit], spikes: Array, limits: Array
) -> JointFit | None:
    trend = Trend()

    def watch(_: object, ppi: Array) -> None:
        if trend.stays_above(limits, np.count_nonzero(ppi > 0.5, axis=1)):
            raise AbandonedError

    try:
        fit = fit_at(spikes, watch)
    except AbandonedError:
        return None
    return None if (trend.history[-1] > limits).any() else fit
