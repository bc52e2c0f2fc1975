"""The safety margins that a search keeps for the stops that have an `on_time` figure."""

import statistics
from typing import NamedTuple

import numpy as np

from tdroute.model.problem import Problem
from tdroute.support.arrays import FloatArray, IntArray


class Margins(NamedTuple):
    """A stop's margin is its factor times the deviation of the delay there, or its least margin if that is more."""

    factors: FloatArray  # by stop
    least: FloatArray  # by stop
    leg_spread: float  # of a typical leg

    def of(self, stops: IntArray) -> "Margins":
        return self._replace(factors=self.factors[stops], least=self.least[stops])

    def scaled(self, shares: FloatArray | float) -> "Margins":
        return self._replace(factors=self.factors * shares, least=self.least * shares)


def margins_for(problem: Problem, leg_spread: float | None = None) -> Margins:
    leg_spread = problem.spreads.leg if leg_spread is None else leg_spread
    factors = np.array([statistics.NormalDist().inv_cdf((stop.on_time or 50) / 100) for stop in problem.stops])
    return Margins(factors, np.zeros_like(factors), leg_spread)
