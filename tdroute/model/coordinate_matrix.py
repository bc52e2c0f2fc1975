"""Travel that follows from coordinates, for problems too large to hold a number for each pair."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from tdroute.model.matrix import Matrix
from tdroute.support.arrays import FloatArray, IntArray

Measure = Callable[[FloatArray, FloatArray], FloatArray]  # the distances from one point to each of many

MOST_TABULATED = 2000  # places; more are measured only where they are needed


def matrix_between(points: FloatArray, measure: Measure, pace: float | None = None, metric: bool = False) -> Matrix:
    """The matrix of these points. `pace` is the time for a unit of distance, if time does not equal distance."""
    if len(points) > MOST_TABULATED:
        return CoordinateMatrix(points, measure, pace, metric)
    distances = _all_distances(points, measure)
    return Matrix(distances=distances, durations=None if pace is None else pace * distances, metric=metric)


class CoordinateMatrix(Matrix):
    """A matrix that keeps its points, and measures a leg when asked. Reading `distances` fills in all pairs.

    It takes the legs to be straight, so that no way through other places is shorter by more than rounding.
    """

    def __init__(self, points: FloatArray, measure: Measure, pace: float | None, metric: bool) -> None:
        self.points, self._measure, self._pace = points, measure, pace
        self.metric, self.measures_distance, self.measures_time = metric, True, pace is not None
        self.period_starts, self.cycle, self.costs = np.zeros(1), math.inf, None

    @cached_property
    def distances(self) -> FloatArray:  # type: ignore[override]
        return _all_distances(self.points, self._measure)

    @cached_property
    def durations(self) -> FloatArray:  # type: ignore[override]
        return (self.distances if self._pace is None else self._pace * self.distances)[None]

    def __len__(self) -> int:
        return len(self.points)

    def leg(self, origin: int, destination: int) -> tuple[float, FloatArray]:
        distances = self._measure(self.points[origin], self.points[destination, None]) * (origin != destination)
        return float(distances[0]), distances * (1.0 if self._pace is None else self._pace)

    def durations_from(self, origin: int, destinations: IntArray | slice = slice(None)) -> FloatArray:
        distances = self._measure(self.points[origin], self.points[destinations])
        return distances if self._pace is None else self._pace * distances

    def select(self, sites: Sequence[int]) -> Matrix:
        return matrix_between(self.points[list(sites)], self._measure, self._pace, self.metric)

    def at_speed(self, factor: float) -> Matrix:
        if factor == 1:
            return self
        return CoordinateMatrix(
            self.points, self._measure, (1.0 if self._pace is None else self._pace) / factor, self.metric
        )

    def averaged(self, departures: FloatArray) -> Matrix:
        return self


def _all_distances(points: FloatArray, measure: Measure) -> FloatArray:
    """They are filled in row by row, so that no memory is needed beyond the result."""
    distances, others = np.empty((len(points), len(points))), np.asfortranarray(points)
    for row, point in enumerate(points):
        distances[row] = measure(point, others)
    np.fill_diagonal(distances, 0)  # TSPLIB's geographical distance gives 1
    return distances
