"""Moves on one pair at all levels: its pattern, kind and size, and then its values.

While column j is updated, the likelihood of a pair's entry w at one level is exp(r w - q w²/2): `pull` is r
and `weight` is q. Shares of patterns, kinds and sizes are integrated out, which leaves urns of counts.
"""

import math

from numba.extending import register_jitable
from numpy.random import Generator

from nexon.model.estimate import Array
from nexon.model.gibbs.state import Labels, Model, Slab, State, Sums

# For steps that run once a pair and allocate nothing: passing and reference-counting the state's many arrays
# would cost more than their arithmetic.
_inner = register_jitable(_nrt=False, forceinline=True, error_model="numpy")


@_inner
def update_pair(
    model: Model,
    state: State,
    sums: Sums,
    j: int,
    k: int,
    odds: float,
    pulls: Array,
    weights: Array,
    work: Array,
    values: Array,
    rng: Generator,
) -> bool:
    """Update a pair's slab with its values integrated out, then draw its `values`. Say whether any moved."""
    pull, weight = pulls[0], weights[0]
    slab = slab_of(state.labels, j, k)
    was_linked = slab[0] != 0
    if was_linked:
        _count(model, state, slab, -1.0)
    else:
        slab = _draw_slab(model, state, _draw_from(state.pattern_urn, rng), rng)
    evidence, tilt = log_evidence(model, slab, pull, weight, work)

    chance = 1 / (1 + math.exp(-evidence) / odds)
    pair = max(j, k) * (max(j, k) - 1) // 2 + min(j, k)
    for outcome in range(model.outcomes.shape[1]):
        sums.outcomes[pair, outcome] += chance * model.outcomes[slab[0], outcome]
    if rng.random() >= chance:
        if was_linked:
            set_label(state.labels, j, k, (0, 0, 0))
            for a in range(len(values)):
                values[a] = 0
        return was_linked

    filtered = slab
    for turn in range(3):
        if turn == 0:
            # A symmetric proposal, which reaches patterns that no other pair has.
            pattern = slab[0] ^ model.flips[int(rng.random() * len(model.flips))]
            proposal = pattern, slab[1], slab[2]
            ratio = _slab_prior(model, state, proposal) / _slab_prior(model, state, slab)
        else:
            # Proposals from the urns are the prior, so only the evidence decides.
            pattern = slab[0] if turn == 1 else _draw_from(state.pattern_urn, rng)
            proposal, ratio = _draw_slab(model, state, pattern, rng), 1.0
        if pattern != 0 and proposal != slab:
            filtered = proposal
            proposed, proposed_tilt = log_evidence(model, proposal, pull, weight, work)
            if rng.random() < ratio * math.exp(proposed - evidence):
                slab, evidence, tilt = proposal, proposed, proposed_tilt
    if filtered != slab:
        log_evidence(model, slab, pull, weight, work)
    draw_values(model, slab, tilt, work, values, rng)
    _count(model, state, slab, 1.0)
    set_label(state.labels, j, k, slab)
    return True


@_inner
def log_evidence(model: Model, slab: Slab, pull: Array, weight: Array, work: Array) -> tuple[float, float]:
    """The log Bayes factor against no edge, and the log odds of the positive sign, by a Kalman filter.

    `work` is left with the filtered means under either sign, and their variance.
    """
    pattern, kind, size = slab
    centre, spread, carry = model.kinds[kind, 0], model.kinds[kind, 1], model.kinds[kind, 2]
    plus, minus, variance = centre, -centre, spread * spread
    for_plus, for_minus, shrinkage = 0.0, 0.0, 1.0
    for a in range(len(pull)):
        scale = model.sizes[size] * model.tapers[kind, pattern, a]
        r, q = pull[a] * scale, weight[a] * scale * scale
        shrink = 1 / (1 + q * variance)
        for_plus += shrink * (r * r * variance + plus * (2 * r - q * plus))
        for_minus += shrink * (r * r * variance + minus * (2 * r - q * minus))
        shrinkage *= shrink
        plus, minus, variance = (
            (plus + variance * r) * shrink,
            (minus + variance * r) * shrink,
            variance * shrink,
        )
        work[0, a], work[1, a], work[2, a] = plus, minus, variance
        plus, minus = centre + carry * (plus - centre), carry * (minus + centre) - centre
        variance = carry * carry * variance + (1 - carry * carry) * spread * spread
    tilt = (for_plus - for_minus) / 2
    both = (1 + math.exp(-abs(tilt))) / 2
    return (max(for_plus, for_minus) + math.log(both * both * shrinkage)) / 2, tilt


@_inner
def draw_values(model: Model, slab: Slab, tilt: float, work: Array, values: Array, rng: Generator) -> None:
    """Sample backwards through what `log_evidence` left in `work`."""
    pattern, kind, size = slab
    side = int(rng.random() * (1 + math.exp(-tilt)) >= 1)
    centre, spread, carry = model.kinds[kind, 0] * (1 - 2 * side), model.kinds[kind, 1], model.kinds[kind, 2]
    latent = 0.0
    for a in range(len(values) - 1, -1, -1):
        mean, variance = work[side, a], work[2, a]
        if a < len(values) - 1:
            gain = carry * variance / (carry * carry * variance + (1 - carry * carry) * spread * spread)
            mean += gain * (latent - centre - carry * (mean - centre))
            variance *= 1 - gain * carry
        latent = mean + math.sqrt(variance) * rng.standard_normal()
        values[a] = latent * model.sizes[size] * model.tapers[kind, pattern, a]


@_inner
def _draw_from(urn: Array, rng: Generator) -> int:
    left = rng.random() * urn[-1]
    for index in range(len(urn) - 2):
        left -= urn[index]
        if left < 0:
            return index
    return len(urn) - 2


@_inner
def _draw_slab(model: Model, state: State, pattern: int, rng: Generator) -> Slab:
    return pattern, _draw_from(state.kind_urn, rng), _draw_from(state.size_urn[model.family[pattern]], rng)


@_inner
def _slab_prior(model: Model, state: State, slab: Slab) -> float:
    """Up to a constant."""
    pattern, kind, size = slab
    sizes = state.size_urn[model.family[pattern]]
    return state.pattern_urn[pattern] * state.kind_urn[kind] * sizes[size] / sizes[-1]


@_inner
def _count(model: Model, state: State, slab: Slab, step: float) -> None:
    pattern, kind, size = slab
    sizes = state.size_urn[model.family[pattern]]
    for urn, index in ((state.pattern_urn, pattern), (state.kind_urn, kind), (sizes, size)):
        urn[index] += step
        urn[-1] += step


@_inner
def slab_of(labels: Labels, j: int, k: int) -> Slab:
    return labels[j, k, 0] + 0, labels[j, k, 1] + 0, labels[j, k, 2] + 0  # numba widens sums to 64 bits


@_inner
def set_label(labels: Labels, j: int, k: int, slab: Slab) -> None:
    for part in range(3):
        labels[j, k, part] = labels[k, j, part] = slab[part]
