"""Where to draw a plan's places, roads and routes on a flat page."""

import numpy as np

from tdroute.model.plan import Route
from tdroute.model.problem import Problem
from tdroute.network.geometry import EARTH_RADIUS, segments_of
from tdroute.network.roads import RoadNetwork
from tdroute.support.arrays import FloatArray, IntArray

LANDMARKS = 24


class Canvas:
    """Points are (x, y), with y downwards. Without coordinates, they are laid out to fit the distances."""

    def __init__(self, problem: Problem, network: RoadNetwork | None) -> None:
        self.problem, self.network = problem, network
        self.schematic = False
        if network is None:
            self.places = np.array([(place.x, place.y) for place in problem.places], float) * (1, -1)
            degrees = np.array([(place.lat, place.lon) for place in problem.places], float)
            if np.isnan(self.places).any() and not np.isnan(degrees).any():
                self._centre = degrees[0]
                self.places = self._flat(degrees)
            elif np.isnan(self.places).any() and problem.matrix is not None:
                self.places, self.schematic = _laid_out(problem.matrix.durations[0][:LANDMARKS]), True
            return
        self.schematic = network.coordinates is None
        self._nodes = _laid_out(_road_distances(network)) if network.coordinates is None else network.coordinates
        self._centre = self._nodes[network.roads["tail"][0]]
        given = [
            (place.lat, place.lon) if place.node is None else self._nodes[network.node_of[str(place.node)]]
            for place in problem.places
        ]
        self.places = self._flat(np.array(given, float))

    def roads(self, roads: IntArray) -> FloatArray:
        """Segments, as rows of x, y, x, y."""
        assert self.network is not None
        segments = segments_of(self.network, roads, self._nodes)
        return np.hstack([self._flat(segments.start), self._flat(segments.end)])

    def course(self, route: Route) -> FloatArray:
        if self.network is None:
            return self.places[[self.problem.site[visit.id] for visit in route.stops]]
        points = []
        for visit in route.stops:
            nodes = [self.network.node_of[str(node)] for node in visit.path or ()]
            for previous, node in zip([None, *nodes], nodes, strict=False):
                points += [*self._bends(previous, node), self._nodes[node]]
            points += [] if visit.lat is None else [(visit.lat, visit.lon)]
        return self._flat(np.array(points, float).reshape(-1, 2))

    def _bends(self, tail: int | None, head: int) -> list[FloatArray]:
        network = self.network
        if tail is None or network is None or not len(network.bends):
            return []
        roads = [road for road in network.roads_from(tail) if network.roads["head"][road] == head]
        road = min(roads, key=lambda road: network.roads["length"][road])
        return list(network.bends[network.first_bend[road] : network.first_bend[road + 1]])

    def _flat(self, points: FloatArray) -> FloatArray:
        if self.schematic:
            return points
        north, east = (
            np.radians(points[:, 0] - self._centre[0]),
            np.radians((points[:, 1] - self._centre[1] + 180) % 360 - 180),
        )
        return EARTH_RADIUS * np.column_stack([east * np.cos(np.radians(self._centre[0])), -north])


def _road_distances(network: RoadNetwork) -> FloatArray:
    """From a few nodes that lie far apart, to all."""
    from scipy.sparse import csgraph, csr_array

    size, roads = len(network.node_ids), network.roads
    graph = csr_array((roads["length"] + 1e-3, (roads["tail"], roads["head"])), shape=(size, size))
    rows = [csgraph.dijkstra(graph, directed=False, indices=roads["tail"][roads["stoppable"].argmax()])]
    for _ in range(LANDMARKS):
        farthest = np.nan_to_num(np.min(rows, axis=0), posinf=0).argmax()
        rows.append(csgraph.dijkstra(graph, directed=False, indices=farthest))
    return np.array(rows)


def _laid_out(distances: FloatArray) -> FloatArray:
    """Points on a plane, from the distances of a few of them to all (pivot MDS; Brandes and Pich 2007)."""
    longest = distances[np.isfinite(distances)].max(initial=0)
    squares = np.minimum(distances, longest) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, weights, axes = np.linalg.svd(centred, full_matrices=False)
    points = np.pad(axes[:2].T * np.sqrt(weights[:2]), ((0, 0), (0, 2 - len(axes[:2]))))
    return points * longest / max(np.ptp(points), 1e-12)
