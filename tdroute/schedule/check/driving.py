"""Drives a plan's legs in plain Python. It shares no code with the search or with the timing of plans."""

import bisect
import math
from collections.abc import Sequence

from tdroute.model.arrival_matrix import ArrivalMatrix
from tdroute.model.clock import ROUNDING
from tdroute.model.matrix import Matrix
from tdroute.model.places import Window
from tdroute.model.plan import Visit


class NoWayError(Exception):
    """The leg cannot be driven as planned."""


def cover(
    durations: Sequence[float], starts: Sequence[float], cycle: float, time: float, pauses: Sequence[Window] = ()
) -> float:
    """The arrival after a stretch that would take `durations[p]` if period p never ended. In a pause, it stands.

    An infinite duration means that the stretch is closed in that period.
    """
    left = 1.0
    for start, end in pauses:
        if end > time:
            time, left = _advance(durations, starts, cycle, time, left, max(start, time))
            if not left:
                return time
            time = end
    return _advance(durations, starts, cycle, time, left, math.inf)[0]


def _advance(
    durations: Sequence[float], starts: Sequence[float], cycle: float, time: float, left: float, until: float
) -> tuple[float, float]:
    """Drive the share of a stretch that is left, but only until then. Returns the time and the share still left."""
    began = time // cycle * cycle if cycle < math.inf else 0.0
    period = max(bisect.bisect_right(starts, time - began) - 1, 0)
    while True:
        change = min(began + (starts[period + 1] if period + 1 < len(starts) else cycle), until)
        if durations[period] < math.inf and time + left * durations[period] <= change:
            return time + left * durations[period], 0.0
        left -= (change - time) / durations[period] if change > time else 0.0
        if change == until:
            return until, left
        time, period = change, period + 1
        if period == len(starts):
            period, began = 0, change


def read_off(departures: Sequence[float], arrivals: Sequence[float], time: float) -> float:
    """The arrival by a function that is given point by point. At a jump, and within rounding, the lower value holds."""
    after = bisect.bisect_left(departures, time - ROUNDING)
    if after == len(departures):
        return arrivals[-1] + time - departures[-1]
    if after == 0 or departures[after] <= time:
        return arrivals[after] + min(time - departures[after], 0.0)
    share = (time - departures[after - 1]) / (departures[after] - departures[after - 1])
    return arrivals[after - 1] + share * (arrivals[after] - arrivals[after - 1])


class MatrixDriver:
    def __init__(self, matrix: Matrix) -> None:
        self._matrix, self._starts = matrix, matrix.period_starts.tolist()

    def drive(
        self, origin: int, destination: int, visit: Visit, day: int, time: float, pauses: Sequence[Window]
    ) -> tuple[float, float]:
        """The arrival and the distance."""
        distance, durations = self._matrix.leg(origin, destination)
        if math.isinf(durations[0] + distance):
            raise NoWayError("the matrix has no way there")
        if isinstance(self._matrix, ArrivalMatrix):
            departures, arrivals = self._matrix.functions[origin][destination].T.tolist()
            return read_off(departures, arrivals, time) + sum(end - start for start, end in pauses), distance
        return cover(durations.tolist(), self._starts, self._matrix.cycle, time, pauses), distance
