"""Exact travel between a problem's places, over its matrix or over a road network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from tdroute.model.errors import InputError
from tdroute.model.matrix import Matrix
from tdroute.model.problem import Problem
from tdroute.paths.driving import Graph, path_function
from tdroute.paths.effort import Effort
from tdroute.paths.matrix_table import matrix_table, pair_graph
from tdroute.paths.table import NO_SHORT_PATHS, PathTable, ShortPaths
from tdroute.support.arrays import FloatArray, IntArray
from tdroute.support.files import PathLike

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork
    from tdroute.structure import PathStructure


@dataclass(frozen=True)
class Leg:
    """One way from a place to the next."""

    graph: Graph
    arcs: IntArray
    distance: float

    def function(self, start: float, end: float) -> FloatArray:
        """Its exact arrival function over these departures."""
        return path_function(self.graph, self.arcs, start, end)

    def arrival(self, departure: float) -> float:
        return float(self.function(departure, departure)[0, 1])


class Travel(Protocol):
    """Places are given by site. A leg is None where there is no way."""

    notes: Sequence[str]
    has_choice: bool  # of paths
    day_length: float  # by which each day of a plan lies later on its clock; 0 if all have the same traffic

    def table(self, spans: FloatArray, effort: Effort) -> PathTable: ...

    def short_paths(self, spans: FloatArray, table: PathTable, effort: Effort) -> ShortPaths: ...

    def fastest(self, origin: int, destination: int, departure: float, length: float = math.inf) -> Leg | None:
        """Of those that are no longer than `length`."""

    def shortest(self, origin: int, destination: int, departure: float, deadline: float) -> Leg | None:
        """Of those that arrive by the deadline."""

    def nodes(self, origin: int, leg: Leg) -> list[int | str] | None:
        """The map's own, as the leg passes them."""

    def whereabouts(self, site: int) -> dict[str, Any]:
        """Where the vehicle stands, as fields of a `Visit`."""

    def misplaced(self, site: int) -> tuple[str, str] | None:
        """Why this place is not on the map, as a word and a sentence."""


class MatrixTravel:
    notes: Sequence[str] = ()
    has_choice = False
    day_length = 0.0

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    def table(self, spans: FloatArray, effort: Effort) -> PathTable:
        return matrix_table(self._matrix, spans)

    def short_paths(self, spans: FloatArray, table: PathTable, effort: Effort) -> ShortPaths:
        return NO_SHORT_PATHS

    def fastest(self, origin: int, destination: int, departure: float, length: float = math.inf) -> Leg | None:
        distance = float(self._matrix.distances[origin, destination])
        if math.isinf(distance + self._matrix.durations[0, origin, destination]):
            return None
        return Leg(pair_graph(self._matrix, origin, destination), np.zeros(1, np.int64), distance)

    def shortest(self, origin: int, destination: int, departure: float, deadline: float) -> Leg | None:
        return self.fastest(origin, destination, departure)

    def nodes(self, origin: int, leg: Leg) -> None:
        return None

    def whereabouts(self, site: int) -> dict[str, Any]:
        return {}

    def misplaced(self, site: int) -> None:
        return None


def travel_for(
    problem: Problem,
    network: "RoadNetwork | None",
    tolerance: float | None = None,
    paths: "PathLike | PathStructure | None" = None,
) -> Travel:
    problem.require_travel(network)
    if network is None:
        if paths is not None:
            raise InputError(f"{problem.title} brings its own distances. Leave the stored paths out.")
        assert problem.matrix is not None
        return MatrixTravel(problem.matrix)
    from tdroute.road_travel import RoadTravel  # a benchmark file has no need of these
    from tdroute.structure import stored_blocks

    stored = None if paths is None else stored_blocks(paths, network)
    travel = RoadTravel(network, problem.places, len(problem.depots), tolerance, stored)
    for place in (*problem.supply_points, *problem.waiting_stations):
        if fault := travel.misplaced(problem.site[place.id]):
            raise InputError(f"{place.label}: is not on the map. {fault[1]} Move it to a street.")
    return travel
