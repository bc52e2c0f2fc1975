"""Travel that is given as a piecewise-linear arrival function for each pair of places."""

import itertools
from collections.abc import Sequence

import numpy as np

from tdroute.model.matrix import Matrix
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError


class ArrivalMatrix(Matrix):
    """A matrix of piecewise-linear arrival functions. It has no distances, and `durations` holds each pair's mean.

    Args:
        functions: For each origin and destination, rows of (departure, arrival) in which neither column decreases. Two
            rows with the same departure are a jump, at which the lower value holds. After the last row, the travel time
            is constant.
    """

    def __init__(self, functions: Sequence[Sequence[FloatArray]]) -> None:
        self.functions = functions
        every = list(itertools.chain.from_iterable(functions))
        super().__init__(
            durations=[[_mean_travel_time(function) for function in row] for row in functions],
            period_starts=[max(function[0, 0] for function in every)],
        )
        self._last_change = max(float(function[-1, 0]) for function in every)

    @property
    def varies(self) -> bool:
        return True

    @property
    def last_change(self) -> float:
        return self._last_change

    def least_durations(self) -> FloatArray:
        return np.array([[np.diff(function).min() for function in row] for row in self.functions])

    def greatest_durations(self) -> FloatArray:
        return np.array([[np.diff(function).max() for function in row] for row in self.functions])

    def select(self, sites: Sequence[int]) -> "ArrivalMatrix":
        return ArrivalMatrix([[self.functions[origin][destination] for destination in sites] for origin in sites])

    def at_speed(self, factor: float) -> Matrix:
        if factor != 1:
            raise InputError("Travel times that are given as arrival functions take no speed factor. Leave it out.")
        return self

    def averaged(self, departures: FloatArray) -> Matrix:
        def mean(function: FloatArray) -> float:
            return float(np.interp(departures, function[:, 0], function[:, 1] - function[:, 0]).mean())

        return Matrix(durations=[[mean(function) for function in row] for row in self.functions])


def _mean_travel_time(function: FloatArray) -> float:
    travel, widths = function[:, 1] - function[:, 0], np.diff(function[:, 0])
    return float(np.average((travel[1:] + travel[:-1]) / 2, weights=widths) if widths.any() else travel[0])
