"""A matrix as the degenerate structure: one path for each pair."""

import math

import numpy as np

from tdroute.model.arrival_matrix import ArrivalMatrix
from tdroute.model.matrix import Matrix
from tdroute.paths.driving import ARC, Graph, drive_function
from tdroute.paths.functions import NOISE, travel_times, with_room
from tdroute.paths.table.path_table import PathTable, constant_table
from tdroute.paths.tabulated import continuous_part
from tdroute.support.arrays import FloatArray
from tdroute.support.jit import kernel


def matrix_table(matrix: Matrix, spans: FloatArray) -> PathTable:
    """The exact table of a matrix, for each site's departures within its span."""
    if isinstance(matrix, ArrivalMatrix):
        return _tabulated_table(matrix, spans)
    no_way = np.isinf(matrix.distances) | np.isinf(matrix.durations[0])
    distance, time = (np.where(no_way, math.inf, values) for values in (matrix.distances, matrix.durations[0]))
    if not matrix.varies:
        return constant_table(distance, time)
    if matrix.cycle < math.inf:  # a route that leaves at the horizon still meets changing traffic
        spans = spans + (0.0, matrix.cycle) * (spans[:, 1:] == spans.max())

    def attempt(size: int) -> PathTable:
        table = PathTable(distance, time.copy(), np.zeros(time.size + 1, np.int64), np.empty((size, 2)))
        _fill(matrix.durations, _starts(matrix), matrix.cycle, spans, table, np.empty(len(matrix.durations)))
        return table._replace(points=table.points[: table.first_point[-1]])

    return with_room(attempt, 8 * time.size)


def pair_graph(matrix: Matrix, durations: FloatArray) -> Graph:
    """One pair as a graph of one arc. The arc's length is its duration in the first period, not its distance."""
    arcs = np.array([(0, 1, 0, max(durations[0], NOISE * matrix.varies), 0)], ARC)
    speeds = np.maximum(durations[0], NOISE) / np.maximum(durations, NOISE)
    return Graph(np.array([0, 1, 1]), arcs, speeds[None], _starts(matrix), matrix.cycle)


def _tabulated_table(matrix: ArrivalMatrix, spans: FloatArray) -> PathTable:
    functions = [
        continuous_part(points, *span) for row, span in zip(matrix.functions, spans, strict=True) for points in row
    ]
    first_point, points = np.cumsum([0, *map(len, functions)]), np.concatenate(functions)
    least_time = np.minimum.reduceat(points[:, 1] - points[:, 0], first_point[:-1])
    return PathTable(matrix.distances.copy(), least_time.reshape(matrix.distances.shape), first_point, points)


def _starts(matrix: Matrix) -> FloatArray:
    return np.append(0.0, matrix.period_starts[1:])


@kernel
def _fill(
    durations: FloatArray, starts: FloatArray, cycle: float, spans: FloatArray, table: PathTable, speeds: FloatArray
) -> None:
    pair = 0
    for origin in range(len(spans)):
        for destination in range(len(spans)):
            out, count = table.points[table.first_point[pair] :], 0
            if table.least_time[origin, destination] < math.inf:
                for period in range(len(speeds)):
                    speeds[period] = 1 / max(durations[period, origin, destination], NOISE)
                count = drive_function(1.0, speeds, starts, cycle, spans[origin, 0], spans[origin, 1], out)
                table.least_time[origin, destination] = travel_times(out[:count])[0]
            table.first_point[pair + 1] = table.first_point[pair] + count
            pair += 1
