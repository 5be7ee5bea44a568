"""One position for each feature, shared by every level, by the figures and by the explorer."""

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from nexon.model.estimate import Array, Estimate

#: Places on offer for each feature. The spare ones become the gaps between clusters.
_ROOM = 1.35


def shared_layout(estimate: Estimate) -> Array:
    """(P, 2) positions in the unit disc. Strongly linked features lie close, and no two touch."""
    # Squaring lets the strong edges shape the picture, where the many weak ones would pull it into a ball.
    weight = (np.where(estimate.adjacency, estimate.partial_correlation, 0) ** 2).mean(axis=0)
    linked = weight.any(axis=0)
    places = _sunflower(round(_ROOM * len(weight)))
    positions = np.empty((len(weight), 2))
    # Features with no edge at any level take the rim.
    inner = len(places) - np.count_nonzero(~linked)
    positions[~linked] = places[inner:]
    if linked.any():
        wanted = _springs(weight[np.ix_(linked, linked)]) * np.sqrt(inner / len(places))
        positions[linked] = places[linear_sum_assignment(cdist(wanted, places[:inner], "sqeuclidean"))[1]]
    return positions.round(4)


def _springs(weight: Array) -> Array:
    """A force-directed layout, spread over the unit disc so that outliers do not crowd the rest."""
    graph = nx.from_numpy_array(weight / weight.sum(axis=0).mean() * 4)
    # Each iteration takes time in the square of the features, and the later ones change little.
    iterations = int(np.clip(80_000 // len(graph), 30, 120))
    points = np.array(list(nx.spring_layout(graph, iterations=iterations, seed=0, method="energy").values()))
    points -= np.median(points, axis=0)
    rank = np.argsort(np.argsort(np.hypot(*points.T), kind="stable"))
    return _polar(np.sqrt((rank + 0.5) / len(points)), np.arctan2(points[:, 1], points[:, 0]))


def _sunflower(count: int) -> Array:
    """Evenly spaced points, from the centre outward. A grid would hide edges along its rows."""
    index = np.arange(count)
    return _polar(np.sqrt((index + 0.5) / count), index * np.pi * (3 - np.sqrt(5)))


def _polar(radius: Array, angle: Array) -> Array:
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
