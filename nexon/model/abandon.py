"""Stop a fit of the tuning that is stuck among dense networks, and would take hundreds of sweeps to lose."""

import numpy as np

from nexon.model.estimate import Array
from nexon.model.network import Network

#: A fit is stuck if it would still have lost after this many more sweeps, each as good as the best of its
#: last `WINDOW`.
HORIZON, WINDOW = 200, 3

#: Only a fit with more than this many times its rival's edges is stopped. Others may be merely slow.
DENSER = 2


class AbandonedError(Exception):
    pass


class Watch:
    """Follows a fit's BIC before thresholding, which flatters it and costs nothing to know."""

    def __init__(self, bar: float, rival_edges: int, penalty: float) -> None:
        self.bar, self.rival_edges, self.penalty = bar, rival_edges, penalty
        self.history: list[float] = []

    def __call__(self, network: Network, ppi: Array) -> None:
        size, edges = network.size, np.count_nonzero(ppi > 0.5)
        value = size * (network.trace / (size - 1) - network.log_determinant) + self.penalty * edges
        self.history.append(value)
        if len(self.history) > WINDOW and value > self.bar and edges > DENSER * self.rival_edges:
            pace = np.abs(np.diff(self.history[-WINDOW - 1 :])).max()
            if value - HORIZON * pace > self.bar:
                raise AbandonedError
