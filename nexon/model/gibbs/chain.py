"""One Markov chain: its state, and a round of every move."""

from collections.abc import Sequence

import numpy as np

from nexon.model.estimate import Array
from nexon.model.gibbs.column import invert, multiply, new_column
from nexon.model.gibbs.evidence import RATE, WORK_ROWS
from nexon.model.gibbs.flat_moves import new_regression
from nexon.model.gibbs.patterns import Probit, pattern_bits, pattern_flips
from nexon.model.gibbs.samples import Samples
from nexon.model.gibbs.shares import Shares
from nexon.model.gibbs.state import Network, Room, Slabs, Sums, Targets
from nexon.model.gibbs.stretch import draw_stretch
from nexon.model.gibbs.sweep import sweep
from nexon.model.gibbs.twin_moves import update_twins

#: Sweeps of Ω in a round. The samples and the probit move once a round, since they cost more than they gain.
ROUND = 5

_TWIN_VISITS, _TWIN_BUDGET = 4, 400_000  # a sweep: for each pair of twins, and in entries of Σ
_INVERT_EVERY = 10  # rounds
_CARED_FOR = 6.0  # about how many of a column's flat pairs try other labels in a sweep
_KEEN = 3  # tries at a course in a sweep, for a feature that has had one
_MEAN_KEEN = 0.7  # the mean over all features from which no more are given that many


class Chain:
    """A chain on `groups`, scaled so that the diagonal of Ω is near one. It starts with no edges."""

    def __init__(
        self,
        groups: Sequence[Array],
        probit: Probit,
        slabs: Slabs,
        targets: Targets,
        heavy_tails: bool,
        rng: np.random.Generator,
    ) -> None:
        levels, features = len(groups), groups[0].shape[1]
        self.slabs, self.targets, self.rng = slabs, targets, rng
        self.samples = Samples(groups, heavy_tails, rng)
        self.shares = Shares(probit, slabs, features, rng)
        variance = np.array([(values**2).mean(axis=0) for values in self.samples.values])
        diagonal = rng.uniform(0.5, 2, variance.shape) / np.maximum(variance, 1)
        self.network = Network(
            diagonal[:, None] * np.eye(features), np.zeros((features, features, 2), np.int16)
        )

        bits = pattern_bits(levels)
        gain, loss = bits[:, -1] > bits[:, 0], bits[:, -1] < bits[:, 0]
        self.sums = Sums(
            by_pattern=np.column_stack([bits, gain, loss, np.zeros((len(bits), 2))]),
            outcomes=np.zeros((features * (features - 1) // 2, levels + 4)),
            moments=np.zeros((levels, features, features)),
        )
        self.unlinked = np.zeros(2)  #: the sums of β and ζ given the empty pattern
        self.rounds = 0  #: those that the sums cover
        self.care = 1.0  #: how often a flat pair tries other labels
        self._column, self._regression = new_column(levels, features), new_regression(features)
        self._flips = pattern_flips(levels)
        self._room = Room(
            np.zeros((WORK_ROWS, levels)), np.zeros((features, 3), np.int64), np.zeros((features, levels))
        )
        self._counts = np.array([len(group) for group in groups], dtype=float)

    def step(self, warmup: float = 0) -> None:
        """Make one round. `Shares.update` explains `warmup`."""
        network, shares = self.network, self.shares
        # Also after the first round, which shows how dense the network is.
        if self.rounds % _INVERT_EVERY == 0 or (warmup and self.rounds == 1):
            invert(self._column, network.precision)
        self.samples.update(network.precision)
        for turn in range(ROUND):
            shares.update(network.labels, warmup, probit=turn == 0)
            if turn == 0:
                effects = np.column_stack(
                    [shares.probit.beta[shares.setting], shares.probit.zeta[shares.setting]]
                )
                self.sums.by_pattern[:, -2:] = effects - effects[0]
                self.unlinked += effects[0]
            else:
                self.samples.rescale(network.precision)
            if self.samples.heavy_tails and turn % 2:
                stretch = draw_stretch(network, self.slabs, self.samples, self.rng)
                multiply(self._column, network.precision, stretch)
                self.samples.multiply([1 / stretch] * len(self._counts))
            self._sweep()
        self.rounds += 1

    def _sweep(self) -> None:
        network, column, odds, scatter = self.network, self._column, self.shares.odds, self.samples.scatter
        features, flips, work, rng = len(network.labels), self._flips, self._room.work, self.rng
        if len(twins := self.targets.twins):
            # A move that is accepted costs as much as a column.
            visits = min(_TWIN_VISITS * len(twins), max(2 * features, _TWIN_BUDGET // features**2))
            twins = twins[rng.integers(len(twins), size=visits)]
            update_twins(network, column, self.slabs, odds, scatter, self._counts, twins, flips, work, rng)
        gammas = rng.standard_gamma(self._counts / 2 + 1, (features, len(self._counts)))
        fixed = self.slabs, odds, self.sums, scatter, self.targets, flips, self.care
        sweep(network, column, self._regression, *fixed, gammas, self._room, rng)

    def warm(self, warmup: float) -> None:
        """Make a round of the warmup, which may adapt the moves to the network."""
        self.step(warmup)
        labels = self.network.labels
        self.care = min(1.0, _CARED_FOR * len(labels) / max(int(np.count_nonzero(labels[..., 0])), 1))

    def share_courses(self) -> None:
        """Have all chains try a course often at the features where this one has one with a high rate.

        A feature is marked once and for good, so the moves soon stop changing.
        """
        tries, rates = self.targets.restless, self.shares.odds.features[:, RATE]
        if tries.mean() < _MEAN_KEEN:
            np.maximum(tries, _KEEN * (rates >= 1), out=tries)

    def forget(self) -> None:
        """Empty the sums, at the end of the warmup."""
        for total in (self.sums.outcomes, self.sums.moments, self.unlinked):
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
        precision, (first, second) = self.network.precision, np.nonzero(self.network.labels[..., 0])
        first, second = first[first > second], second[first > second]
        entries = -precision[:, first, second] / np.sqrt(
            precision[:, first, first] * precision[:, second, second]
        )
        edges = entries != 0
        changing = np.count_nonzero(edges.any(axis=0) & ~edges.all(axis=0))
        size = np.abs(entries).sum() / max(edges.sum(), 1)
        both = edges[:-1] & edges[1:]
        this, following = entries[:-1][both], entries[1:][both]
        carry = this @ following / np.sqrt((this @ this) * (following @ following)) if both.any() else 0
        return np.array([*edges.sum(axis=1), changing, size, carry, 1 / self.samples.tail])
