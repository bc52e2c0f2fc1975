"""VROOM's output with each route's `geometry`, which is its path in the encoded polyline format."""

import numpy as np

from tdroute.formats.vroom.solutions import solution_json
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.support.arrays import FloatArray

UNITS_PER_DEGREE = 1e5


def vroom_json(plan: Plan, problem: Problem) -> str:
    return solution_json(plan, problem, geometries(plan, problem))


def geometries(plan: Plan, problem: Problem) -> list[str]:
    """The encoded polyline of each route. There are none without a map that has coordinates."""
    if plan.network is None or plan.network.coordinates is None:
        return []
    from tdroute.report.canvas import Canvas

    canvas = Canvas(problem, plan.network)
    return [encoded_polyline(canvas.polyline(route)) for route in plan.routes]


def encoded_polyline(coordinates: FloatArray) -> str:
    """Each change of latitude or longitude is written five bits at a time, with its sign in the lowest bit."""
    changes = np.diff(np.rint(coordinates * UNITS_PER_DEGREE), axis=0, prepend=0)
    characters = bytearray()
    for change in map(int, changes.ravel()):
        bits = ~(change << 1) if change < 0 else change << 1
        while bits >= 32:
            characters.append(63 + 32 + bits % 32)
            bits //= 32
        characters.append(63 + bits)
    return characters.decode()
