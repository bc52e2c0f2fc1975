"""Travel given as distance and duration matrices, in place of a map."""

import copy
import math
import numbers
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tdroute.support.arrays import FloatArray, IntArray
from tdroute.support.errors import InputError


class Matrix:
    """Distances and travel times between a problem's places, for planning without a map.

    Rows and columns list the depots first, then the stops, and then any supply points and waiting stations. Infinity
    means that there is no connection. A vehicle that is under way when a period ends covers the rest of its leg at the
    next period's pace, so leaving later never arrives earlier (first in, first out).

    Args:
        distances: A square matrix of distances.
        durations: A square matrix of travel times, or one for each period. Without it, time equals distance.
        period_starts: The time at which each period begins, in rising order. No vehicle may be able to leave before the
            first period, and the last never ends, unless there is a `cycle`.
        cycle: The time after which the periods repeat, such as 86400 for a day. The last period then lasts until the
            first begins again.
        metric: Whether the numbers are metres and seconds. If so, they are shown as kilometres and clock times.
        costs: A square matrix of costs. Under the objectives "cost" and "vehicles", each leg adds its own.

    Attributes:
        distances: The distances by origin and destination. They are zero if none were given.
        durations: The travel times by period, origin and destination.
        period_starts: The start of each period of `durations`.
        cycle: The time after which the periods repeat, or infinity.
        metric: Whether the numbers are metres and seconds.
        costs: The costs by origin and destination, or None.
        measures_distance: Whether distances were given.
        measures_time: Whether durations were given.
    """

    def __init__(
        self,
        *,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        period_starts: ArrayLike = (0.0,),
        cycle: float = math.inf,
        metric: bool = False,
        costs: ArrayLike | None = None,
    ) -> None:
        if distances is None and durations is None:
            raise InputError("A matrix needs distances, durations or both.")
        self.metric = metric
        self.measures_time = durations is not None
        self.measures_distance = distances is not None
        times = _checked("durations", durations) if durations is not None else _checked("distances", distances)
        self.durations: FloatArray = times.reshape(-1, *times.shape[-2:])  # by period, origin and destination
        self.distances = np.zeros(times.shape[-2:]) if distances is None else _checked("distances", distances)
        self.period_starts: FloatArray = np.array(period_starts, dtype=float).reshape(-1)
        if self.distances.shape != times.shape[-2:]:
            raise InputError(f"Distances are {self.distances.shape}, durations {times.shape}. Give the same places.")
        self.costs = None if costs is None else _checked("costs", costs)
        if self.costs is not None and (self.costs.shape != self.distances.shape or np.isinf(self.costs).any()):
            raise InputError(f"The costs are {self.costs.shape}. Give a finite one for each of {self.distances.shape}.")
        if len(self.period_starts) != len(self.durations) or not np.all(np.diff(self.period_starts) > 0):
            raise InputError(
                f"There are {len(self.durations)} duration matrices and the period starts "
                f"{self.period_starts.tolist()}. Give one start for each, in rising order."
            )
        if np.any(np.isinf(self.durations) != np.isinf(self.durations[0])):
            raise InputError("A pair has an infinite duration in some periods only. Give a long, finite one instead.")
        self.cycle = _checked_cycle(cycle, self.period_starts)
        if self.cycle < math.inf and self.period_starts[0] > 0:  # each cycle begins with the rest of the last period
            self.period_starts = np.append(0.0, self.period_starts)
            self.durations = np.concatenate([self.durations[-1:], self.durations])

    def __len__(self) -> int:
        return len(self.distances)

    @property
    def varies(self) -> bool:
        """Whether travel times depend on the departure time."""
        return len(self.period_starts) > 1

    @property
    def last_change(self) -> float:
        """The time after which travel times are constant, unless they repeat."""
        return float(self.period_starts[-1])

    def leg(self, origin: int, destination: int) -> tuple[float, FloatArray]:
        """One pair's distance, and its travel time in each period."""
        return float(self.distances[origin, destination]), self.durations[:, origin, destination]

    def durations_from(self, origin: int, destinations: IntArray | slice = slice(None)) -> FloatArray:
        """The travel times from one place to these, or to all, in the first period."""
        return self.durations[0, origin, destinations]

    def least_durations(self) -> FloatArray:
        """Each pair's shortest travel time over all departure times."""
        return self.durations.min(axis=0) if self.varies else self.durations[0]

    def greatest_durations(self) -> FloatArray:
        """Each pair's longest travel time over all departure times."""
        return self.durations.max(axis=0)

    def select(self, sites: Sequence[int]) -> "Matrix":
        """The submatrix of these rows and columns, in the given order."""
        rows, columns = np.ix_(sites, sites)
        return Matrix(
            distances=self.distances[rows, columns] if self.measures_distance else None,
            durations=self.durations[:, rows, columns] if self.measures_time else None,
            period_starts=self.period_starts,
            cycle=self.cycle,
            metric=self.metric,
            costs=None if self.costs is None else self.costs[rows, columns],
        )

    def at_speed(self, factor: float) -> "Matrix":
        """The matrix of a vehicle whose speeds are all multiplied by this factor."""
        if factor == 1:
            return self
        scaled = copy.copy(self)
        scaled.durations = self.durations / factor
        return scaled

    def averaged(self, departures: FloatArray) -> "Matrix":
        """A time-independent matrix, with each pair's mean travel time over these departure times."""
        shares = period_shares(self.period_starts, departures % self.cycle)
        durations = np.average(self.durations[shares > 0], axis=0, weights=shares[shares > 0])
        distances = self.distances if self.measures_distance else None
        return Matrix(distances=distances, durations=durations, metric=self.metric, costs=self.costs)


def period_shares(period_starts: FloatArray, times: FloatArray) -> FloatArray:
    """For each period, the share of these times that falls in it."""
    periods = np.maximum(np.searchsorted(period_starts, times, side="right") - 1, 0)
    return np.bincount(periods, minlength=len(period_starts)) / len(times)


def _checked_cycle(cycle: float, period_starts: FloatArray) -> float:
    if isinstance(cycle, bool) or not isinstance(cycle, numbers.Real) or not cycle > 0:
        raise InputError(f"The cycle is {cycle!r}. Give the time after which the periods repeat, such as 86400.")
    if cycle < math.inf and not 0 <= period_starts[0] <= period_starts[-1] < cycle:
        raise InputError(
            f"The periods start at {period_starts.tolist()}, and repeat after {cycle:g}. "
            "Give starts from 0 up to the length of the cycle, or a longer cycle."
        )
    return float(cycle)


def _checked(name: str, values: ArrayLike | None) -> FloatArray:
    try:
        matrix = np.ascontiguousarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} are not a table of numbers. Give rows of equal length.") from None
    if matrix.ndim not in (2, 3) or matrix.shape[-1] != matrix.shape[-2]:
        raise InputError(f"The {name} have the shape {matrix.shape}. Give a square matrix.")
    if not np.all(matrix >= 0):
        place = tuple(np.argwhere(~(matrix >= 0))[0].tolist())
        raise InputError(f"The {name} hold {matrix[place]} at {place}. Give zero or more, or infinity for no way.")
    return matrix
