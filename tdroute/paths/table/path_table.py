"""The dominant shortest-path structure: for each pair of sites, the earliest arrival as a function of departure."""

import math
from typing import NamedTuple

import numpy as np

from tdroute.paths.functions import arrival_at, departure_for
from tdroute.support.arrays import FloatArray, IntArray
from tdroute.support.bundle import bundle
from tdroute.support.jit import inline


@bundle
class PathTable(NamedTuple):
    """Each pair's arrival function. A pair with no points has a constant travel time, infinite if it has no path."""

    distance: FloatArray  # by origin and destination: the length of the path that is fastest on average
    least_time: FloatArray  # by origin and destination
    first_point: IntArray  # by pair, row after row; empty if no travel time varies
    points: FloatArray


@bundle
class ShortPaths(NamedTuple):
    """For each pair, the paths that are shorter than the fastest, from the shortest up."""

    fastest_length: FloatArray  # by origin and destination: the length to use if no short path is on time
    first_path: IntArray  # by pair; empty if legs always take the fastest path
    length: FloatArray  # by path
    first_point: IntArray  # by path
    points: FloatArray


NO_SHORT_PATHS = ShortPaths(
    np.zeros((0, 0)), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64), np.zeros((0, 2))
)


def constant_table(distance: FloatArray, time: FloatArray) -> PathTable:
    return PathTable(
        np.ascontiguousarray(distance), np.ascontiguousarray(time), np.zeros(0, np.int64), np.zeros((0, 2))
    )


def delay_leg(table: PathTable, origin: int, destination: int, departure: float, arrival: float) -> None:
    """Shifts a pair's function later, if need be, so that this departure arrives no earlier than `arrival`."""
    function, excess = _excess(table, origin, destination, departure, arrival)
    function[:, 1] += max(excess, 0)
    table.least_time[origin, destination] += 0 if len(function) else max(excess, 0)


def hasten_leg(table: PathTable, origin: int, destination: int, departure: float, arrival: float) -> None:
    """Shifts a pair's function earlier, if need be, so that this departure arrives no later than `arrival`."""
    function, excess = _excess(table, origin, destination, departure, arrival)
    function[:, 1] = np.maximum(function[:, 1] + min(excess, 0), function[:, 0])
    table.least_time[origin, destination] = max(table.least_time[origin, destination] + min(excess, 0), 0)


def _excess(
    table: PathTable, origin: int, destination: int, departure: float, arrival: float
) -> tuple[FloatArray, float]:
    """The pair's function, and by how much this arrival is later than the table promises."""
    pair = origin * len(table.distance) + destination
    function = table.points[slice(*table.first_point[pair : pair + 2])] if len(table.first_point) else table.points
    if not len(function):
        return function, arrival - departure - table.least_time[origin, destination]
    return function, arrival - departure - np.interp(departure, function[:, 0], function[:, 1] - function[:, 0])


@inline
def varies(table: PathTable) -> bool:
    return len(table.first_point) > 0


@inline
def points_of(table: PathTable, origin: int, destination: int) -> tuple[int, int]:
    """Where this pair's function starts and ends in `table.points`."""
    pair = origin * table.distance.shape[1] + destination
    return table.first_point[pair], table.first_point[pair + 1]


@inline
def time_leaving_at(table: PathTable, origin: int, destination: int, departure: float) -> float:
    """The travel time for this departure. The table must be time-dependent."""
    first, end = points_of(table, origin, destination)
    if first == end or departure == math.inf:
        return table.least_time[origin, destination]
    return arrival_at(table.points, first, end, departure) - departure


@inline
def time_arriving_at(table: PathTable, origin: int, destination: int, arrival: float) -> float:
    """The travel time of the latest departure that arrives by `arrival`. The table must be time-dependent."""
    first, end = points_of(table, origin, destination)
    if first == end or arrival == math.inf:
        return table.least_time[origin, destination]
    return arrival - departure_for(table.points, first, end, arrival)
