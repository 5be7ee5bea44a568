"""One Markov chain: its state, and a round of every move."""

from collections.abc import Sequence

import numpy as np
from scipy.special import digamma, gammaln

from nexon.model.estimate import Array, partial_correlation
from nexon.model.gibbs.hubs import HUB_LOG_SCALE
from nexon.model.gibbs.kernels import advance, impute
from nexon.model.gibbs.patterns import CONCENTRATIONS, SLACK, Probit, draw_index, pattern_bits, pattern_flips
from nexon.model.gibbs.slabs import KINDS, tapers
from nexon.model.gibbs.state import Indices, Model, State, Sums
from nexon.model.kernels.lanes import aligned_zeros, padded

#: Sweeps of Ω in a round. The rest of the state moves once a round, since it mixes quickly and costs more.
ROUND = 10

#: The degrees of freedom among which the samples' tails are learned. The last is as good as normal.
TAILS = np.array([2.5, 3, 4, 5, 7, 10, 14, 20, 30, 45, 70, 120, 250, 1000, 10_000])

#: The Dirichlet weight of each kind of slab, and of each size.
SLAB_WEIGHT = 0.5

_FAMILIES = 4


def tail_divisor(tail: Array) -> Array:
    """A sample's weight is a chi-square over this, which gives the weights a mean logarithm of zero.

    With any other choice, the tails could only move together with the scale of Ω, and so would stick.
    """
    return 2 * np.exp(digamma(tail / 2))


class Chain:
    """A chain on `groups`, scaled so that the diagonal of Ω is near one. It starts with no edges."""

    def __init__(
        self,
        groups: Sequence[Array],
        covariate: Array,
        prior: Probit,
        sizes: Array,
        partners: Indices,
        heavy_tails: bool,
        rng: np.random.Generator,
    ) -> None:
        levels, features = len(groups), groups[0].shape[1]
        self.prior, self.heavy_tails, self.rng = prior, heavy_tails, rng
        self.values = [np.nan_to_num(group) for group in groups]
        self.gaps = [np.ascontiguousarray(np.argwhere(np.isnan(group))) for group in groups]
        self.weights = [np.ones(len(group)) for group in groups]
        self.tail = TAILS[-1]
        self.setting = int(rng.integers(len(prior.log_odds)))
        self.concentration = CONCENTRATIONS[0]

        bits = pattern_bits(levels)
        gain, loss = bits[:, -1] > bits[:, 0], bits[:, -1] < bits[:, 0]
        self.model = Model(
            samples=np.array([len(group) for group in groups], dtype=float),
            flips=pattern_flips(levels),
            family=bits[:, 0] + 2 * bits[:, -1],
            kinds=np.array([kind[:3] for kind in KINDS]),
            tapers=tapers(covariate),
            sizes=sizes,
            partners=partners,
            outcomes=np.column_stack([bits, gain, loss, np.zeros((len(bits), 2))]),
        )
        variance = np.array([(values**2).mean(axis=0) for values in self.values])
        diagonal = rng.uniform(0.5, 2, variance.shape) / np.maximum(variance, 1)
        self.state = State(
            precision=diagonal[:, None] * np.eye(features),
            covariance=aligned_zeros(levels * features, padded(features)).reshape(levels, features, -1),
            columns=aligned_zeros(2 * levels, padded(features)).reshape(2, levels, -1),
            scatter=np.zeros((levels, features, features)),
            labels=np.zeros((features, features, 3), dtype=np.int16),
            pattern_urn=np.zeros(len(bits) + 1),
            kind_urn=np.zeros(len(KINDS) + 1),
            size_urn=np.zeros((_FAMILIES, len(sizes) + 1)),
            hub=np.zeros(features),
            odds=np.array([rng.normal(-np.log(features)), rng.normal(HUB_LOG_SCALE, 0.5)]),
        )
        self.sums = Sums(
            np.zeros((features * (features - 1) // 2, levels + 4)), np.zeros_like(self.state.scatter)
        )
        self.unlinked = np.zeros(2)  #: the sums of β and ζ given the empty pattern
        self.rounds = 0  #: those that the sums cover
        self._pairs = np.tril_indices(features, -1)

    def step(self, openness: float = 0) -> None:
        """Make one round.

        `openness` is for the warmup alone. It adds to the urns that many imagined pairs a feature, of every
        sort, so that the first few edges to be found do not decide what sort the others may be.
        """
        state, prior = self.state, self.prior
        self._update_samples()
        self._update_shares(openness * len(state.hub))
        effects = np.column_stack([prior.beta[self.setting], prior.zeta[self.setting]])
        self.model.outcomes[:, -2:] = effects - effects[0]
        self.unlinked += effects[0]
        # The kernel keeps the inverse by rank-two updates, whose rounding errors must not build up.
        state.covariance[..., : len(state.hub)] = np.linalg.inv(state.precision)
        advance(self.model, state, self.sums, ROUND, prior.log_odds[self.setting], SLACK, self.rng)
        self.rounds += 1

    def forget(self) -> None:
        """Empty the sums, at the end of the warmup."""
        for total in (*self.sums, self.unlinked):
            total.fill(0)
        self.rounds = 0

    def outcomes(self) -> Array:
        """(pairs, A + 4): each pair's PPI by level, probabilities of gain and loss, and mean β and ζ."""
        means = self.sums.outcomes / (2 * ROUND * self.rounds)
        means[:, -2:] += self.unlinked / self.rounds
        return means

    def monitor(self) -> Array:
        """Edges by level, pairs that change, edges' mean size, their carry, and 1 / degrees of freedom.

        The carry is the correlation of a pair's partial correlations at neighbouring levels with its edge.
        """
        entries = partial_correlation(self.state.precision)[:, *self._pairs]
        edges = entries != 0
        changing = np.count_nonzero(edges.any(axis=0) & ~edges.all(axis=0))
        size = np.abs(entries).sum() / max(edges.sum(), 1)
        both = edges[:-1] & edges[1:]
        this, following = entries[:-1][both], entries[1:][both]
        carry = this @ following / np.sqrt((this @ this) * (following @ following)) if both.any() else 0
        return np.array([*edges.sum(axis=1), changing, size, carry, 1 / self.tail])

    def _update_samples(self) -> None:
        """Draw the missing values, the tails with the samples' weights integrated out, and the weights."""
        rng, state = self.rng, self.state
        for values, gaps, weights, precision in zip(
            self.values, self.gaps, self.weights, state.precision, strict=True
        ):
            if len(gaps):
                impute(values, gaps, rng.standard_normal(len(gaps)) / np.sqrt(weights[gaps[:, 0]]), precision)
        if self.heavy_tails:
            features = len(state.hub)
            distances = [
                ((y @ omega) * y).sum(axis=1) for y, omega in zip(self.values, state.precision, strict=True)
            ]
            distance, shape = np.concatenate(distances), (TAILS + features) / 2
            divisors = tail_divisor(TAILS)
            constant = gammaln(shape) - gammaln(TAILS / 2) - features / 2 * np.log(divisors)
            fit = len(distance) * constant - shape * np.log1p(distance / divisors[:, None]).sum(axis=1)
            self.tail = tail = TAILS[draw_index(fit, rng)]
            self.weights = [
                rng.chisquare(tail + features, len(d)) / (tail_divisor(tail) + d) for d in distances
            ]
        for scatter, values, weights in zip(state.scatter, self.values, self.weights, strict=True):
            weighted = values * np.sqrt(weights)[:, None]
            scatter[:] = weighted.T @ weighted

    def _update_shares(self, imagined: float) -> None:
        """Draw the probit's setting, and refill the urns from the labels."""
        state = self.state
        labels = state.labels[self._pairs]
        pattern, kind, size = labels[labels[:, 0] > 0].T
        counts = np.bincount(pattern, minlength=len(self.model.family)).astype(float)
        self.setting, self.concentration = self.prior.draw(
            counts, state.odds[0], self.concentration, self.rng
        )
        state.pattern_urn[:-1] = counts + self.concentration * self.prior.shares[self.setting]
        if imagined:
            state.pattern_urn[:-1] += imagined * self.prior.shares.mean(axis=0)
        for urn in (state.kind_urn, state.size_urn):
            urn.fill(SLAB_WEIGHT + imagined / urn.size)
        np.add.at(state.kind_urn, kind, 1)
        np.add.at(state.size_urn, (self.model.family[pattern], size), 1)
        for urn in (state.pattern_urn, state.kind_urn, state.size_urn):
            urn[..., -1] = urn[..., :-1].sum(axis=-1)
