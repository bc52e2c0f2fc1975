"""A matrix as the degenerate structure: one path for each pair."""

import math

import numpy as np

from tdroute.model.matrix import Matrix
from tdroute.paths.driving import ARC, Graph, drive_function
from tdroute.paths.functions import NOISE, travel_times, with_room
from tdroute.paths.table import PathTable, constant_table
from tdroute.support.arrays import FloatArray
from tdroute.support.jit import kernel


def matrix_table(matrix: Matrix, spans: FloatArray) -> PathTable:
    """Exact, for each site's departures within its span."""
    no_way = np.isinf(matrix.distances) | np.isinf(matrix.durations[0])
    distance, time = (np.where(no_way, math.inf, values) for values in (matrix.distances, matrix.durations[0]))
    if not matrix.varies:
        return constant_table(distance, time)

    def attempt(size: int) -> PathTable:
        table = PathTable(distance, time.copy(), np.zeros(time.size + 1, np.int64), np.empty((size, 2)))
        _fill(matrix.durations, _starts(matrix), spans, table, np.empty(len(matrix.durations)))
        return table._replace(points=table.points[: table.first_point[-1]])

    return with_room(attempt, 8 * time.size)


def pair_graph(matrix: Matrix, origin: int, destination: int) -> Graph:
    """One pair as a graph of one arc. The arc's length is its duration in the first period, not its distance."""
    durations = matrix.durations[:, origin, destination]
    arcs = np.array([(0, 1, 0, max(durations[0], NOISE * matrix.varies), 0)], ARC)
    speeds = np.maximum(durations[0], NOISE) / np.maximum(durations, NOISE)
    return Graph(np.array([0, 1, 1]), arcs, speeds[None], _starts(matrix), math.inf)


def _starts(matrix: Matrix) -> FloatArray:
    return np.append(0.0, matrix.period_starts[1:])


@kernel
def _fill(durations: FloatArray, starts: FloatArray, spans: FloatArray, table: PathTable, speeds: FloatArray) -> None:
    pair = 0
    for origin in range(len(spans)):
        for destination in range(len(spans)):
            out, count = table.points[table.first_point[pair] :], 0
            if table.least_time[origin, destination] < math.inf:
                for period in range(len(speeds)):
                    speeds[period] = 1 / max(durations[period, origin, destination], NOISE)
                count = drive_function(1.0, speeds, starts, math.inf, spans[origin, 0], spans[origin, 1], out)
                table.least_time[origin, destination] = travel_times(out[:count])[0]
            table.first_point[pair + 1] = table.first_point[pair] + count
            pair += 1
