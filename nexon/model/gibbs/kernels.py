"""The compiled moves. They share one file because numba's cache does not see edits to a callee's file.

While column j is updated, the likelihood of a pair's entry w at one level is exp(r w - q w²/2): `pull` is r
and `weight` is q. Shares of patterns, kinds and sizes are integrated out, which leaves urns of counts.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.random import Generator
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.jit import kernel

Indices = NDArray[np.int64]
Labels = NDArray[np.int16]
Slab = tuple[int, int, int]  #: a pattern, a kind and a size

DIAGONAL_RATE = 2.0  #: λ
HUB_FREEDOM = 3.0  #: hub effects are Student t, so that a few features may have very many edges
HUB_LOG_SCALE, HUB_LOG_SCALE_SD = -1.0, 0.7  #: the normal prior of the log of their scale

# For steps that run once a pair and allocate nothing: passing and reference-counting the state's many arrays
# would cost more than their arithmetic.
_inner = register_jitable(_nrt=False, forceinline=True, error_model="numpy")


class Model(NamedTuple):
    """What stays fixed."""

    samples: Array  #: (A,)
    flips: Indices  #: see `pattern_flips`
    family: Indices  #: (2^A,) which urn of sizes a pattern draws from
    kinds: Array  #: (kinds, 3) centre, spread and κ
    tapers: Array  #: (kinds, 2^A, A)
    sizes: Array
    partners: Indices  #: (P, few) the features with which each may swap an edge
    outcomes: Array  #: (2^A, F) what `Sums.outcomes` averages, less its value for the empty pattern


class State(NamedTuple):
    precision: Array  #: (A, P, P) Ω
    covariance: Array  #: (A, P, P or more) its inverse, padded with zeros to a length that vectorises
    columns: Array  #: (2, A, P or more) working space, padded likewise
    scatter: Array  #: (A, P, P)
    labels: Labels  #: (P, P, 3) each pair's pattern, kind and size
    pattern_urn: Array  #: (2^A + 1,) prior weight plus count, among linked pairs, and last their total
    kind_urn: Array  #: (kinds + 1,) likewise
    size_urn: Array  #: (families, sizes + 1) likewise
    hub: Array  #: (P,) a pair is linked with log odds base + hub_i + hub_j
    odds: Array  #: (2,) that base, and the log of the scale of `hub`


class Sums(NamedTuple):
    """Running totals over sweeps."""

    outcomes: Array  #: (pairs, F) over the lower triangle by rows; each pair counts twice a sweep
    moments: Array  #: (A, P, P) Ω on and below the diagonal, and partial correlations above it


@kernel
def advance(
    model: Model, state: State, sums: Sums, sweeps: int, centre: float, slack: float, rng: Generator
) -> None:
    """Make `sweeps` sweeps. The base log odds have the prior N(`centre`, `slack`²)."""
    _, features, width = state.covariance.shape
    levels = len(model.samples)
    precision, covariance, scatter, labels = state.precision, state.covariance, state.scatter, state.labels
    before = state.columns[0]  # column j of the covariance, as it was
    product = state.columns[1]  # Ω₁₁⁻¹ w
    curvature = np.zeros((levels, features))  # q for each entry of the column
    rate, inverse, values = np.zeros(levels), np.zeros(levels), np.zeros(levels)
    pulls, weights = np.zeros((2, levels)), np.zeros((2, levels))
    work = np.zeros((3, levels))
    activity = np.zeros(features)

    def look(j: int, k: int, slot: int) -> None:
        for a in range(levels):
            weights[slot, a] = weight = curvature[a, k]
            pulls[slot, a] = weight * precision[a, j, k] - scatter[a, j, k] - rate[a] * product[a, k]

    def heed(j: int, k: int, odds: float) -> float:
        """The probability of looking closely at an unlinked pair: a generous guess at its odds of a link.

        It ignores the pair's own state, and the odds that follow are divided by it, so any guess is exact.
        """
        together = weight = apart = 0.0
        for a in range(levels):
            pull = curvature[a, k] * precision[a, j, k] - scatter[a, j, k] - rate[a] * product[a, k]
            together += pull
            weight += curvature[a, k]
            apart += pull * pull / curvature[a, k] - 1
        # (1 + x / 32)³² is near enough to exp(x), and several times quicker.
        return min(1.0, 0.5 * odds * (1 + max(together * together / weight, apart) / 64) ** 32)

    def store(j: int, k: int) -> None:
        for a in range(levels):
            change = values[a] - precision[a, j, k]
            if change != 0:
                precision[a, j, k] = precision[a, k, j] = values[a]
                along = change * before[a, k] * inverse[a]
                for i in range(width):
                    product[a, i] += change * covariance[a, k, i] - along * before[a, i]

    for _ in range(sweeps):
        for i in range(features):
            activity[i] = math.exp(state.odds[0] / 2 + state.hub[i])
        for j in range(features):
            for a in range(levels):
                rate[a] = scatter[a, j, j] + DIAGONAL_RATE
                inverse[a] = 1 / covariance[a, j, j]
                for i in range(width):
                    before[a, i] = covariance[a, j, i]
                    product[a, i] = -covariance[a, j, i] * inverse[a]
                for i in range(features):
                    curvature[a, i] = rate[a] * (covariance[a, i, i] + before[a, i] * product[a, i])

            rank = int(rng.random() * model.partners.shape[1])
            for k in range(features):
                if k == j:
                    continue
                odds = activity[j] * activity[k]
                attention = heed(j, k, odds)
                if labels[j, k, 0] != 0 or rng.random() < attention:
                    look(j, k, 0)
                    if _update_pair(
                        model, state, sums, j, k, odds / attention, pulls, weights, work, values, rng
                    ):
                        store(j, k)

                # Correlated features compete for the same edge, and one at a time they would seldom trade it.
                other = model.partners[k, rank]
                if other == j or (labels[j, k, 0] == 0) == (labels[j, other, 0] == 0):
                    continue
                old, new = (k, other) if labels[j, k, 0] != 0 else (other, k)
                look(j, old, 0)
                look(j, new, 1)
                for a in range(levels):
                    between = covariance[a, old, new] - before[a, old] * before[a, new] * inverse[a]
                    pulls[1, a] += rate[a] * between * precision[a, j, old]
                slab = _slab_of(labels, j, old)
                stay, _ = _evidence(model, slab, pulls[0], weights[0], work)
                move, tilt = _evidence(model, slab, pulls[1], weights[1], work)
                if rng.random() * activity[old] < activity[new] * math.exp(move - stay):
                    _draw_values(model, slab, tilt, work, values, rng)
                    store(j, new)
                    for a in range(levels):
                        values[a] = 0
                    store(j, old)
                    _label(labels, j, new, slab)
                    _label(labels, j, old, (0, 0, 0))

            for a in range(levels):
                schur = 2 * rng.standard_gamma(model.samples[a] / 2 + 1) / rate[a]
                product[a, j] = 0
                diagonal = schur
                for i in range(features):
                    diagonal += precision[a, j, i] * product[a, i]
                precision[a, j, j] = diagonal
                product[a, j] = -1
                for i in range(features):
                    gained, lost = product[a, i] / schur, before[a, i] * inverse[a]
                    for k in range(width):
                        covariance[a, i, k] += gained * product[a, k] - lost * before[a, k]
        _update_odds(labels, state.hub, state.odds, centre, slack, rng)
        _add_moments(precision, sums.moments)


@_inner
def _update_pair(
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
    slab = _slab_of(state.labels, j, k)
    was_linked = slab[0] != 0
    if was_linked:
        _count(model, state, slab, -1.0)
    else:
        slab = _draw_slab(model, state, _draw_from(state.pattern_urn, rng), rng)
    evidence, tilt = _evidence(model, slab, pull, weight, work)

    chance = 1 / (1 + math.exp(-evidence) / odds)
    pair = max(j, k) * (max(j, k) - 1) // 2 + min(j, k)
    for outcome in range(model.outcomes.shape[1]):
        sums.outcomes[pair, outcome] += chance * model.outcomes[slab[0], outcome]
    if rng.random() >= chance:
        if was_linked:
            _label(state.labels, j, k, (0, 0, 0))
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
            proposed, proposed_tilt = _evidence(model, proposal, pull, weight, work)
            if rng.random() < ratio * math.exp(proposed - evidence):
                slab, evidence, tilt = proposal, proposed, proposed_tilt
    if filtered != slab:
        _evidence(model, slab, pull, weight, work)
    _draw_values(model, slab, tilt, work, values, rng)
    _count(model, state, slab, 1.0)
    _label(state.labels, j, k, slab)
    return True


@_inner
def _evidence(model: Model, slab: Slab, pull: Array, weight: Array, work: Array) -> tuple[float, float]:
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
def _draw_values(model: Model, slab: Slab, tilt: float, work: Array, values: Array, rng: Generator) -> None:
    """Sample backwards through what `_evidence` left in `work`."""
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
def _slab_of(labels: Labels, j: int, k: int) -> Slab:
    return labels[j, k, 0] + 0, labels[j, k, 1] + 0, labels[j, k, 2] + 0  # numba widens sums to 64 bits


@_inner
def _label(labels: Labels, j: int, k: int, slab: Slab) -> None:
    for part in range(3):
        labels[j, k, part] = labels[k, j, part] = slab[part]


@kernel
def _update_odds(
    labels: Labels, hub: Array, odds: Array, centre: float, slack: float, rng: Generator
) -> None:
    """Metropolis steps for each hub effect, for their scale, and for the base."""
    features = len(hub)
    degree, activity = np.zeros(features), np.zeros(features)
    for i in range(features):
        activity[i] = math.exp(odds[0] / 2 + hub[i])
        for k in range(features):
            degree[i] += labels[i, k, 0] != 0

    def normaliser(own: float, count: int) -> float:
        """The sum of log(1 + odds) against the first `count` features, with few logarithms."""
        total, running = 0.0, 1.0
        for k in range(count):
            running *= 1 + own * activity[k]
            if running > 1e100:
                total, running = total + math.log(running), 1.0
        return total + math.log(running)

    def hub_prior(value: float, log_scale: float) -> float:
        return (
            -(HUB_FREEDOM + 1) / 2 * math.log1p((value * math.exp(-log_scale)) ** 2 / HUB_FREEDOM) - log_scale
        )

    def hyperprior(base: float, log_scale: float) -> float:
        return -(((base - centre) / slack) ** 2 + ((log_scale - HUB_LOG_SCALE) / HUB_LOG_SCALE_SD) ** 2) / 2

    links = 0.0
    for i in range(features):
        links += degree[i] / 2
        step = 2 * rng.standard_normal() / math.sqrt(degree[i] + math.exp(-2 * odds[1]))
        own, activity[i] = activity[i], 0
        ratio = degree[i] * step + normaliser(own, features) - normaliser(own * math.exp(step), features)
        ratio += hub_prior(hub[i] + step, odds[1]) - hub_prior(hub[i], odds[1])
        if rng.random() < math.exp(ratio):
            hub[i] += step
            own *= math.exp(step)
        activity[i] = own

    step = 2 * rng.standard_normal() / math.sqrt(features)
    ratio = hyperprior(odds[0], odds[1] + step) - hyperprior(odds[0], odds[1])
    for i in range(features):
        ratio += hub_prior(hub[i], odds[1] + step) - hub_prior(hub[i], odds[1])
    if rng.random() < math.exp(ratio):
        odds[1] += step

    # Stretching all effects with their scale helps where the data say little of each. Turn 0 only measures.
    current = -np.inf
    for turn in range(3):
        shift = 2 * rng.standard_normal() / math.sqrt(1 + links) if turn == 1 else 0.0
        stretch = 2 * rng.standard_normal() / math.sqrt(features) if turn == 2 else 0.0
        proposed = hyperprior(odds[0] + shift, odds[1] + stretch)
        for i in range(features):
            own = (odds[0] + shift) / 2 + hub[i] * math.exp(stretch)
            activity[i] = math.exp(own)
            proposed += degree[i] * own - normaliser(activity[i], i)
        if rng.random() < math.exp(proposed - current):
            current = proposed
            odds[0] += shift
            odds[1] += stretch
            for i in range(features):
                hub[i] *= math.exp(stretch)


@kernel
def _add_moments(precision: Array, moments: Array) -> None:
    levels, features, _ = precision.shape
    scale = np.zeros(features)
    for a in range(levels):
        for i in range(features):
            scale[i] = 1 / math.sqrt(precision[a, i, i])
        for i in range(features):
            for k in range(features):
                moments[a, i, k] += precision[a, i, k] * (1.0 if k <= i else -scale[i] * scale[k])


@kernel
def impute(values: Array, gaps: Indices, noise: Array, precision: Array) -> None:
    """Draw each (row, column) of `gaps` given the rest of its row. `noise` is normal, on the row's scale."""
    for gap in range(len(gaps)):
        row, j = gaps[gap, 0], gaps[gap, 1]
        values[row, j] = total = 0.0
        for k in range(len(precision)):
            total += precision[j, k] * values[row, k]
        values[row, j] = noise[gap] / math.sqrt(precision[j, j]) - total / precision[j, j]
