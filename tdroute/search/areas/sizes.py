"""Decides whether a problem is searched whole or by area, and refuses one that would not fit in memory."""

import math

import numpy as np

from tdroute.model.problem import Problem
from tdroute.support.errors import InputError
from tdroute.support.memory import memory_limit

MOST_WHOLE = 1500  # stops; more are searched by area if they can be
AREA_STOPS = 800
TRAFFIC_AREA_STOPS = 500  # where travel times vary, as a pair then takes far longer to tabulate
LEAST_ROUTES = 4  # in an area
PAIR_BYTES, TRAFFIC_PAIR_BYTES, STOP_BYTES = 45, 430, 40_000  # at the peak of a search, as measured


def area_count(problem: Problem, varies: bool, workers: int, prefers_whole: bool) -> int:
    """The number of areas, or 1 for the whole. If memory allows, no area is too small for several routes."""
    stops = len(problem.stops)
    if stops <= MOST_WHOLE:
        return 1
    fleet = problem.days * sum(own.vehicle.count or math.inf for own in problem.vehicle_types)
    usual = int(min(round(stops / (TRAFFIC_AREA_STOPS if varies else AREA_STOPS)), max(fleet // 2, 1)))
    count = 1 if prefers_whole else max(int(min(usual, min(_least_routes(problem), fleet) // LEAST_ROUTES)), 1)
    if memory_needed(problem, varies, count, workers) > memory_limit():
        count = usual
    waves = round(count / workers)
    return max(waves * workers, min(workers, 2 * count)) if count > 1 else 1


def memory_needed(problem: Problem, varies: bool, areas: int, workers: int) -> float:
    """In bytes."""
    pairs = (len(problem.places) / areas) ** 2 * min(areas, workers) * len(problem.travel_modes)
    return pairs * (TRAFFIC_PAIR_BYTES if varies else PAIR_BYTES) + STOP_BYTES * len(problem.stops)


def require_memory(problem: Problem, varies: bool, areas: int, threads: int, remedy: str) -> None:
    if (needed := memory_needed(problem, varies, areas, threads)) > (limit := memory_limit()):
        raise InputError(
            f"{problem.title} needs about {needed / 1e9:,.1f} GB of memory for its {len(problem.stops):,} stops, "
            f"and this machine has {limit / 1e9:,.1f} GB. {remedy}"
        )


def _least_routes(problem: Problem) -> float:
    """A lower bound, from loads, service times and limits on stops."""
    types, stops = problem.vehicle_types, problem.stops
    visits = np.array([min(map(len, stop.patterns), default=1) for stop in stops])
    demands = visits @ np.array([problem.load(stop.demand) for stop in stops])
    capacities = np.max(
        [np.multiply(problem.load(own.vehicle.capacity), own.vehicle.max_trips) for own in types], axis=0
    )
    last_closing = max(stop.latest_start + stop.service for stop in stops)
    hours = max(min(own.longest_duration, min(own.latest_end, last_closing) - own.departure_window[0]) for own in types)
    return max(
        float(np.max(demands / np.maximum(capacities, 1e-9))),
        float(visits @ [stop.service for stop in stops]) / max(hours, 1e-9),
        visits.sum() / max(own.vehicle.max_stops or math.inf for own in types),
    )
