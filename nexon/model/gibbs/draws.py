"""Credible intervals from a bounded number of sparse draws."""

import numpy as np
from numpy.typing import NDArray

from nexon.model.estimate import Array

_CAPACITY = 8_000_000  # non-zero values kept over all chains, at 8 bytes each
_FEWEST = 200  # draws kept over all chains, whatever they hold


class Draws:
    """One chain's partial correlations, thinned evenly when they outgrow its share of the room."""

    def __init__(self, chains: int) -> None:
        self.kept: list[tuple[NDArray[np.uint32], NDArray[np.float32]]] = []
        self._chains, self._seen, self._every = chains, 0, 1

    def add(self, precision: Array) -> None:
        if self._seen % self._every == 0:
            place = np.flatnonzero(precision != 0)
            level, row, column = np.unravel_index(place, precision.shape)
            values = -precision.flat[place] / np.sqrt(
                precision[level, row, row] * precision[level, column, column]
            )
            self.kept.append((place[row > column].astype(np.uint32), values[row > column].astype(np.float32)))
            total = len(self.kept) * self._chains
            if total >= 2 * _FEWEST and total * len(self.kept[-1][0]) > _CAPACITY:
                self.kept, self._every = self.kept[::2], 2 * self._every
        self._seen += 1


def intervals(chains: list[Draws], shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The 2.5% and 97.5% quantiles of each entry. The zeros among its draws were not stored, but count."""
    kept = [draw for chain in chains for draw in chain.kept]
    places, values = (np.concatenate(part) for part in zip(*kept, strict=True))
    tail = int(0.025 * len(kept))
    order = np.argsort(places + values.astype(float) / 2)  # by place, then by value, as |value| < 1
    values = values[order]
    place, start, count = np.unique(places[order], return_index=True, return_counts=True)
    enough = count > tail
    place, start, count = place[enough], start[enough], count[enough]
    low, high = values[start + tail], values[start + count - 1 - tail]
    zeros = len(kept) - count

    def quantile(outer: NDArray[np.float32], rank: NDArray[np.int64], sign: int) -> Array:
        # Counting inwards from an end, the zeros come before the values of the other sign.
        past_zeros = values[rank - sign * np.minimum(zeros, tail)]
        inner = np.where((zeros <= tail) & (sign * past_zeros > 0), past_zeros, 0)
        bound = np.zeros(shape)
        bound.flat[place] = np.where(sign * outer < 0, outer, inner)
        return bound + bound.swapaxes(1, 2)

    return quantile(low, start + tail, 1), quantile(high, start + count - 1 - tail, -1)
