"""How long before the first timestamp a vehicle may need to leave, if nothing gives it an earliest start."""

import math

import numpy as np

from tdroute.model.clock import DAY, HOUR
from tdroute.model.matrix import Matrix
from tdroute.model.places import Stop
from tdroute.model.problem import Problem

MIN_HEAD_START = 6 * HOUR
NO_CONNECTION = 7 * DAY  # a longer leg in a matrix stands for no connection
MAX_HEAD_START_ON_MAP = 7 * DAY
SLOW_PACE = 4 * HOUR  # per degree in a straight line, which is 28 km/h
BIKE_PACE = 10 * HOUR  # 11 km/h


def head_start(problem: Problem) -> float:
    """The head start in seconds, for a problem whose times are still Unix timestamps."""
    free = [vehicle for vehicle in problem.vehicles if not vehicle.shift[0]]
    if not free:  # in plan mode, a vehicle may leave before its shift
        return MIN_HEAD_START if any(route.stops for route in problem.custom_routes) else 0.0
    breaks = max(sum(pause.duration for pause in vehicle.breaks) for vehicle in free)
    if problem.matrix is None:
        has_deadline = any(vehicle.shift[1] < math.inf for vehicle in free)
        return min(max(MIN_HEAD_START, breaks + _estimate_on_map(problem, has_deadline)), MAX_HEAD_START_ON_MAP)
    return max(MIN_HEAD_START, breaks + max(_bound(problem, matrix) for matrix in problem.matrix_of.values()))


def _bound(problem: Problem, matrix: Matrix) -> float:
    """An upper bound: the service and longest inbound leg of every job that is open from the start, plus one leg."""
    durations = matrix.durations[0]
    longest_into = durations.max(axis=0, where=durations < NO_CONNECTION, initial=0)
    early = [stop for stop in problem.stops if not stop.windows[0][0]]
    return float(longest_into.max() + sum(stop.stay_range[1] + longest_into[problem.site[stop.id]] for stop in early))


def _estimate_on_map(problem: Problem, has_deadline: bool) -> float:
    """An estimate, since the roads are not known yet. It is kept low, as each extra day needs more path building."""
    lat, lon = np.radians(np.array([(place.lat, place.lon) for place in problem.places], float)).T
    east = (lon - lon[0] + math.pi) % math.tau * np.cos(lat.mean())
    pace = max(
        (BIKE_PACE if mode.profile == "cargo-bike" else SLOW_PACE) / mode.speed_factor for mode in problem.travel_modes
    )
    crossing = pace * math.degrees(math.hypot(np.ptp(lat), np.ptp(east)))
    due = [stop for stop in problem.stops if not stop.windows[0][0] and (has_deadline or _closes(problem, stop))]
    # A tour of n points in an area grows with the square root of n.
    return crossing * (1 + math.sqrt(len(due))) + sum(stop.stay_range[1] for stop in due)


def _closes(problem: Problem, stop: Stop) -> bool:
    return any(end.windows[0][1] < math.inf for end in (stop, problem.other_end(stop) or stop))
