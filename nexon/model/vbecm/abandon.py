"""Tell when a fit is stuck among dense networks, where it would take hundreds of slow sweeps to lose."""

import numpy as np

from nexon.model.estimate import Array

#: A measure is stuck if it would still be too high after this many more sweeps, each as good as the best of
#: its last `WINDOW`.
HORIZON, WINDOW = 200, 3


class AbandonedError(Exception):
    """Raised by whatever watches a fit, to stop it."""


class Trend:
    """One or more measures of a fit, sweep by sweep."""

    def __init__(self) -> None:
        self.history: list[Array] = []

    def stays_above(self, bar: Array | float, latest: Array | float) -> bool:
        """Note the latest values, and tell whether any is stuck above its bar."""
        self.history.append(np.asarray(latest, float))
        if len(self.history) <= WINDOW or (self.history[-1] <= bar).all():
            return False
        pace = np.abs(np.diff(self.history[-WINDOW - 1 :], axis=0)).max(axis=0)
        return bool((self.history[-1] - HORIZON * pace > bar).any())
