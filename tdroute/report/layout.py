"""Positions for a drawing, where the input has only distances."""

from collections.abc import Sequence

import numpy as np

from tdroute.network.graph.road_graph import MAIN_PART
from tdroute.network.roads import RoadNetwork
from tdroute.support.arrays import FloatArray, IntArray
from tdroute.support.scaling import pivot_mds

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
