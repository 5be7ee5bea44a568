"""Which samples may trade levels with which, and the shuffles that follow. A is the number of levels."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import gammaln

from nexon.changes.arrays import Array, Indices
from nexon.errors import InputError, NexonWarning

#: With fewer distinct shuffles than this, the least p-value is too coarse to survive many tests.
FEW_SHUFFLES = 1000


@dataclass(frozen=True, eq=False)
class Shuffling:
    """A *unit* is a sample, or a subject's samples of one level. Units trade levels within their *block*.

    A block of one level says nothing of change, and is left out.
    """

    samples: Indices  #: those that take part, by block and then by unit
    unit_starts: Indices  #: (U + 1,) where each unit begins in `samples`
    block_starts: Indices  #: where each block begins among the units, and U
    level: Indices  #: (U,)
    levels: int

    @cached_property
    def block(self) -> Indices:
        """(U,) each unit's block."""
        return np.repeat(np.arange(len(self.block_starts) - 1), np.diff(self.block_starts))

    @cached_property
    def counts(self) -> Array:
        """(blocks, A) the units of each level."""
        counts = np.zeros((len(self.block_starts) - 1, self.levels))
        np.add.at(counts, (self.block, self.level), 1)
        return counts

    @cached_property
    def covariance(self) -> Array:
        """(A, A) of the levels' sums over shuffles, for values of variance 1 within each block."""
        counts = self.counts
        return np.diag(counts.sum(axis=0)) - (counts.T / counts.sum(axis=1)) @ counts

    @cached_property
    def block_weights(self) -> Array:
        """What each block's sum of squares counts for in the variance that `covariance` takes to be 1."""
        sizes = self.counts.sum(axis=1)
        traces = sizes - np.square(self.counts).sum(axis=1) / sizes
        return traces / traces.sum() / (sizes - 1)

    @property
    def distinct(self) -> float:
        """How many ways there are to deal the levels out."""
        logarithm = gammaln(self.counts.sum(axis=1) + 1).sum() - gammaln(self.counts + 1).sum()
        return float(np.round(np.exp(min(logarithm, 700))))

    def deal(self, count: int, generator: np.random.Generator) -> Indices:
        """(count, U) the units' levels in that many shuffles."""
        keys = self.block + generator.random((count, len(self.level)))
        return self.level[np.argsort(keys, axis=1, kind="stable")]


def plan_shuffling(level: Indices, strata: Indices | None, subject: Indices | None) -> Shuffling:
    """Shuffle within a subject who spans levels, and whole subjects otherwise; both within strata.

    `strata` and `subject` are codes. A sample whose subject is negative is its own subject.
    """
    table = pd.DataFrame({"level": level, "stratum": 0 if strata is None else strata})
    own = -1 - np.arange(len(level))
    table["subject"] = own if subject is None else np.where(subject < 0, own, subject)
    by_subject = table.groupby("subject", sort=False)
    spans = by_subject["level"].transform("nunique") > 1
    # A subject measured in two batches can trade only with another who was measured in the same two.
    visited = table["stratum"].astype(str)
    if subject is not None:
        visited = by_subject["stratum"].transform(lambda codes: str(sorted(set(codes))))
    block = pd.factorize(
        np.where(spans, table["subject"].astype(str) + "/" + table["stratum"].astype(str), visited)
    )[0]
    unit = table.assign(block=block).groupby(["block", "subject", "level"], sort=False).ngroup().to_numpy()
    mixed = table["level"].groupby(block).transform("nunique").to_numpy() > 1
    if not mixed.any():
        raise InputError(
            "No stratum holds samples that could trade levels, so a change cannot be told from a difference "
            "between the strata. Give coarser `strata`, or none."
        )
    samples = np.lexsort((unit, block))
    samples = samples[mixed[samples]]
    unit_starts = _starts(unit[samples])
    first = samples[unit_starts[:-1]]
    shuffling = Shuffling(samples, unit_starts, _starts(block[first]), level[first], int(level.max()) + 1)
    _warn_of_limits(shuffling, len(level), strata is not None, subject is not None)
    return shuffling


def _starts(codes: Indices) -> Indices:
    return np.concatenate([[0], np.flatnonzero(np.diff(codes)) + 1, [len(codes)]])


def _warn_of_limits(shuffling: Shuffling, samples: int, strata: bool, subject: bool) -> None:
    units, blocks = len(shuffling.level), len(shuffling.counts)
    if (distinct := shuffling.distinct) < FEW_SHUFFLES:
        what = "samples" if units == len(shuffling.samples) else "groups of one subject's samples"
        within = " and ".join(["strata"] * strata + ["subjects"] * (subject and blocks > 1))
        warnings.warn(
            f"The design allows only {distinct:,.0f} distinct shuffles of the levels, since {units} {what} "
            f"can trade levels{f', and only within {within}' if within else ''}. No p-value can be much "
            f"below {1 / distinct:.2g}, so a real change may not show. "
            + ("Coarser `strata`, or more subjects, would help." if strata else "More subjects would help."),
            NexonWarning,
            stacklevel=4,
        )
    if (idle := samples - len(shuffling.samples)) > samples / 4:
        warnings.warn(
            f"{idle:,} of {samples:,} samples cannot trade levels with any other of their stratum"
            f"{' or subject' if subject else ''}, and say nothing of change. "
            + ("Coarser `strata` would let them." if strata else "The tests rest on the others."),
            NexonWarning,
            stacklevel=4,
        )
