"""The compiled moves. They share one file because numba's cache does not see edits to a callee's file.

While column j is updated, the likelihood of a pair's entry w at one level is exp(r w - q w²/2): `pull` is r
and `weight` is q. Shares of patterns, kinds and sizes are integrated out, which leaves urns of counts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nexon.model.estimate import Array
from nexon.model.jit import kernel

Indices = NDArray[np.int64]

DIAGONAL_RATE = 2.0  #: λ
HUB_FREEDOM = 3.0  #: hub effects are Student t, so that a few features may have very many edges
HUB_LOG_SCALE, HUB_LOG_SCALE_SD = -1.0, 0.7  #: the normal prior of the log of their scale


class Model(NamedTuple):
    """What stays fixed."""

    samples: Array  #: (A,)
    moves: Indices  #: see `pattern_moves`
    family: Indices  #: (2^A,) which urn of sizes a pattern draws from; the last urn pools them
    kinds: Array  #: (kinds, 3) centre, spread and κ
    tapers: Array  #: (kinds, 2^A, A)
    sizes: Array
    partners: Indices  #: (P, few) the features with which each may swap an edge
    outcomes: Array  #: (2^A, F) what `Sums.outcomes` averages, less its value for the empty pattern


class State(NamedTuple):
    precision: Array  #: (A, P, P) Ω
    covariance: Array  #: (A, P, P or more) its inverse, padded with zeros to a length that vectorises
    scatter: Array  #: (A, P, P)
    labels: NDArray[np.int16]  #: (P, P, 3) each pair's pattern, kind and size
    pattern_urn: Array  #: (2^A,) prior weight plus count, among linked pairs; entry 0 holds the total
    kind_urn: Array  #: (1, kinds + 1) likewise, with the total last
    size_urn: Array  #: (families + 1, sizes + 1) likewise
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
    levels, features, width = state.covariance.shape
    precision, covariance, scatter, labels = state.precision, state.covariance, state.scatter, state.labels
    before = np.zeros((levels, width))  # column j of the covariance, as it was
    product = np.zeros((levels, width))  # Ω₁₁⁻¹ w
    rate, inverse, values = np.zeros(levels), np.zeros(levels), np.zeros(levels)
    pulls, weights = np.zeros((2, levels)), np.zeros((2, levels))
    work, chances = np.zeros((3, levels)), np.zeros(model.moves.shape[1])
    activity = np.zeros(features)

    def look(j: int, k: int, slot: int) -> None:
        for a in range(levels):
            weights[slot, a] = rate[a] * (covariance[a, k, k] - before[a, k] * before[a, k] * inverse[a])
            pulls[slot, a] = (
                weights[slot, a] * precision[a, j, k] - scatter[a, j, k] - rate[a] * product[a, k]
            )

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

            rank = int(rng.random() * model.partners.shape[1])
            for k in range(features):
                if k == j:
                    continue
                look(j, k, 0)
                odds = activity[j] * activity[k]
                attention = _attention(pulls, weights, odds)
                if labels[j, k, 0] != 0 or rng.random() < attention:
                    _update_pair(
                        model, state, sums, j, k, odds / attention, pulls, weights, work, chances, values, rng
                    )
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
                pattern, kind, size = (
                    np.int64(labels[j, old, 0]),
                    np.int64(labels[j, old, 1]),
                    np.int64(labels[j, old, 2]),
                )
                stay, _ = _evidence(model, pattern, kind, size, pulls[0], weights[0], work)
                move, tilt = _evidence(model, pattern, kind, size, pulls[1], weights[1], work)
                if rng.random() * activity[old] < activity[new] * math.exp(move - stay):
                    _draw_values(model, pattern, kind, size, tilt, work, values, rng)
                    store(j, new)
                    for a in range(levels):
                        values[a] = 0
                    store(j, old)
                    _label(labels, j, new, pattern, kind, size)
                    _label(labels, j, old, 0, 0, 0)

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


@kernel
def _attention(pulls: Array, weights: Array, odds: float) -> float:
    """The probability of looking closely at an unlinked pair: a generous guess at its odds of being linked.

    It does not depend on the pair's own state, and `_update_pair` allows for it, so any guess is exact.
    """
    pull = weight = apart = 0.0
    for a in range(pulls.shape[1]):
        pull += pulls[0, a]
        weight += weights[0, a]
        apart += pulls[0, a] * pulls[0, a] / weights[0, a] - 1
    return min(1.0, 0.5 * odds * math.exp(min(0.5 * max(pull * pull / weight, apart), 50.0)))


@kernel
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
    chances: Array,
    values: Array,
    rng: Generator,
) -> None:
    """Draw a pair's pattern, kind and size with its values integrated out, and then its `values`."""
    pull, weight, labels, sizes = pulls[0], weights[0], state.labels, state.size_urn
    pattern, kind, size = np.int64(labels[j, k, 0]), np.int64(labels[j, k, 1]), np.int64(labels[j, k, 2])
    pooled, total = len(sizes) - 1, sizes.shape[1] - 1
    if pattern == 0:
        kind, size = _draw_from(state.kind_urn[0], rng), _draw_from(sizes[pooled], rng)
    else:
        _count(model, state, pattern, kind, size, -1.0)

    row = int(rng.random() * len(model.moves))
    odds *= sizes[pooled, total] / (sizes[pooled, size] * state.pattern_urn[0])
    top = -np.inf
    for move in range(len(chances)):
        option = pattern ^ model.moves[row, move]
        chances[move] = 0 if option == 0 else _evidence(model, option, kind, size, pull, weight, work)[0]
        top = max(top, chances[move])
    mass = 0.0
    for move in range(len(chances)):
        option = pattern ^ model.moves[row, move]
        family = model.family[option]
        prior = (
            1
            if option == 0
            else odds * state.pattern_urn[option] * sizes[family, size] / sizes[family, total]
        )
        chances[move] = prior * math.exp(chances[move] - top)
        mass += chances[move]

    pair = max(j, k) * (max(j, k) - 1) // 2 + min(j, k)
    left, chosen = rng.random(), pattern
    for move in range(len(chances)):
        option, chance = pattern ^ model.moves[row, move], chances[move] / mass
        for outcome in range(model.outcomes.shape[1]):
            sums.outcomes[pair, outcome] += chance * model.outcomes[option, outcome]
        if 0 <= left < chance:
            chosen = option
        left -= chance

    if chosen == 0:
        for a in range(len(values)):
            values[a] = 0
    else:
        # Proposals from the urns are the prior, so only the evidence decides.
        new_kind, new_size = _draw_from(state.kind_urn[0], rng), _draw_from(sizes[model.family[chosen]], rng)
        move_to, _ = _evidence(model, chosen, new_kind, new_size, pull, weight, work)
        stay, tilt = _evidence(model, chosen, kind, size, pull, weight, work)
        if rng.random() < math.exp(move_to - stay):
            kind, size = new_kind, new_size
            _, tilt = _evidence(model, chosen, kind, size, pull, weight, work)
        _draw_values(model, chosen, kind, size, tilt, work, values, rng)
        _count(model, state, chosen, kind, size, 1.0)
    _label(labels, j, k, chosen, kind, size)


@kernel
def _evidence(
    model: Model, pattern: int, kind: int, size: int, pull: Array, weight: Array, work: Array
) -> tuple[float, float]:
    """The log Bayes factor against no edge, and the log odds of the positive sign, by a Kalman filter.

    `work` is left with the filtered means under either sign, and their variance.
    """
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


@kernel
def _draw_values(
    model: Model, pattern: int, kind: int, size: int, tilt: float, work: Array, values: Array, rng: Generator
) -> None:
    """Sample backwards through what `_evidence` left in `work`."""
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


@kernel
def _draw_from(urn: Array, rng: Generator) -> int:
    left = rng.random() * urn[-1]
    for index in range(len(urn) - 2):
        left -= urn[index]
        if left < 0:
            return index
    return len(urn) - 2


@kernel
def _count(model: Model, state: State, pattern: int, kind: int, size: int, step: float) -> None:
    state.pattern_urn[pattern] += step
    state.pattern_urn[0] += step
    state.kind_urn[0, kind] += step
    state.kind_urn[0, -1] += step
    for family in (model.family[pattern], len(state.size_urn) - 1):
        state.size_urn[family, size] += step
        state.size_urn[family, -1] += step


@kernel
def _label(labels: NDArray[np.int16], j: int, k: int, pattern: int, kind: int, size: int) -> None:
    labels[j, k, 0] = labels[k, j, 0] = pattern
    labels[j, k, 1] = labels[k, j, 1] = kind
    labels[j, k, 2] = labels[k, j, 2] = size


@kernel
def _update_odds(
    labels: NDArray[np.int16], hub: Array, odds: Array, centre: float, slack: float, rng: Generator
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

    # Stretching all effects with their scale mixes where the data say little about each. Turn 0 only measures.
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
    """Draw each of the (row, column) `gaps` given the rest of its row. `noise` is normal, on the row's scale."""
    for gap in range(len(gaps)):
        row, j = gaps[gap, 0], gaps[gap, 1]
        values[row, j] = total = 0.0
        for k in range(len(precision)):
            total += precision[j, k] * values[row, k]
        values[row, j] = noise[gap] / math.sqrt(precision[j, j]) - total / precision[j, j]
