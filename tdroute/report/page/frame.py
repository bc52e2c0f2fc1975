"""The page's own units: whole numbers, which keep the file small."""

import numpy as np

from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.report.canvas import Canvas
from tdroute.support.arrays import FloatArray, IntArray

SIZE = 20_000  # the plan's extent


class Frame:
    def __init__(self, plan: Plan, problem: Problem) -> None:
        self.canvas = canvas = Canvas(problem, plan.network)
        self.legs = [[canvas.flat(leg) for leg in canvas.legs(route)] for route in plan.routes]
        drawn = np.vstack(
            [canvas.flat(canvas.spots[: len(problem.depots)]), *(leg for legs in self.legs for leg in legs)]
        )
        self._corner, self._scale = drawn.min(axis=0), SIZE / (np.ptp(drawn, axis=0).max() or 1000)
        self.extent = self.units(drawn.max(axis=0)).tolist()

    def units(self, points: FloatArray) -> IntArray:
        return np.round((points - self._corner) * self._scale).astype(np.int64)

    def spot(self, name: str) -> list[int] | None:
        point = self.canvas.flat(self.canvas.spot(name))
        return None if np.isnan(point).any() else self.units(point).tolist()
