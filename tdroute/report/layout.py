"""Positions for a drawing, where the input has only distances."""

from collections.abc import Sequence

import numpy as np

from tdroute.network.graph.road_graph import MAIN_PART
from tdroute.network.roads import RoadNetwork
from tdroute.support.arrays import FloatArray, IntArray

LANDMARKS = 24


def node_layout(networks: Sequence[RoadNetwork]) -> list[FloatArray]:
    """The points of each network's nodes. They are laid out together, so a node has the same point in all."""
    numbers = [np.arange(len(networks[0].node_ids))]
    if len(networks) > 1:
        ids = [network.node_ids.astype(str) for network in networks]
        known = np.unique(np.concatenate(ids))
        numbers = [np.searchsorted(known, own) for own in ids]
    points = pivot_mds(_landmark_distances(networks, numbers))
    return [points[own] for own in numbers]


def _landmark_distances(networks: Sequence[RoadNetwork], numbers: Sequence[IntArray]) -> FloatArray:
    """The road distances from a few landmark nodes, chosen far apart, to every node."""
    from scipy.sparse import csgraph, csr_array

    size, roads = 1 + max(own.max() for own in numbers), np.concatenate([network.roads for network in networks])
    tails, heads = (
        np.concatenate([own[network.roads[end]] for network, own in zip(networks, numbers, strict=True)])
        for end in ("tail", "head")
    )
    _, once = np.unique(tails * size + heads, return_index=True)  # the lengths of repeated roads would be added up
    graph = csr_array((roads["length"][once] + 1e-3, (tails[once], heads[once])), shape=(size, size))
    rows = [csgraph.dijkstra(graph, directed=False, indices=tails[(roads["part"] == MAIN_PART).argmax()])]
    for _ in range(LANDMARKS):
        farthest = np.nan_to_num(np.min(rows, axis=0), posinf=0).argmax()
        rows.append(csgraph.dijkstra(graph, directed=False, indices=farthest))
    return np.array(rows)


def pivot_mds(distances: FloatArray) -> FloatArray:
    """Points on a plane, from the distances of a few landmarks to all points (pivot MDS; Brandes and Pich 2007)."""
    longest = distances[np.isfinite(distances)].max(initial=0)
    squares = np.minimum(distances, longest) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, weights, axes = np.linalg.svd(centred, full_matrices=False)
    points = np.pad(axes[:2].T * np.sqrt(weights[:2]), ((0, 0), (0, 2 - len(axes[:2]))))
    return points * longest / max(np.ptp(points), 1e-12)
