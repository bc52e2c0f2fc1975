"""The safety margins that a search keeps for the stops that have an `on_time` figure."""

import math
import statistics
from typing import NamedTuple

import numpy as np

from tdroute.model.problem import Problem
from tdroute.support.arrays import FloatArray


class Margins(NamedTuple):
    """A stop's margin is its factor times the deviation of the delay there, or its least margin if that is more."""

    factors: FloatArray  # by stop
    least: FloatArray  # by stop
    leg_spread: float  # of a typical leg

    def scaled(self, shares: FloatArray | float) -> "Margins":
        return self._replace(factors=self.factors * shares, least=self.least * shares)


def margins_for(problem: Problem, leg_spread: float | None = None) -> Margins:
    leg_spread = problem.spreads.leg if leg_spread is None else leg_spread
    spread = math.hypot(problem.spreads.day, leg_spread)
    factors = np.array([_factor(stop.on_time, spread) if stop.on_time else 0.0 for stop in problem.stops])
    return Margins(factors, np.zeros_like(factors), leg_spread)


def _factor(percentage: float, spread: float) -> float:
    """By how many deviations this percentile of a lognormal factor lies above its mean."""
    score = statistics.NormalDist().inv_cdf(percentage / 100)
    return max(math.expm1(score * spread - spread**2 / 2) / spread, 0.0) if spread else score
