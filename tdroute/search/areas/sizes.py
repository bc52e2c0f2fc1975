"""Decides whether a problem is searched whole or by area, and refuses one that would not fit in memory."""

import math
from typing import NamedTuple

import numpy as np

from tdroute.model.problem import Problem
from tdroute.support.errors import InputError
from tdroute.support.memory import memory_limit

MOST_WHOLE = 1500  # stops; more are searched by area if they can be
FIRST_AREA_STOPS = 1250  # routes that are built apart never quite make up for it, so the first areas are large
AREA_STOPS = 500  # smaller areas are quicker to set up, which allows more passes
AREA_ROUTES, MOST_AREA_STOPS = 16, 1200  # an area grows to hold so many routes, if travel times do not vary
LEAST_ROUTES = 4  # in an area
PAIR_BYTES, TRAFFIC_PAIR_BYTES, STOP_BYTES = 45, 430, 10_000  # at the peak of a search, as measured


class AreaCounts(NamedTuple):
    first: int  # in the pass that builds the routes
    later: int


WHOLE = AreaCounts(1, 1)


def area_counts(problem: Problem, varies: bool, workers: int, prefers_whole: bool) -> AreaCounts:
    """If memory allows, no area is too small for several routes. Where that leaves one area, it is the `WHOLE`."""
    if (stops := len(problem.stops)) <= MOST_WHOLE:
        return WHOLE
    fleet = problem.days * sum(own.vehicle.count or math.inf for own in problem.vehicle_types)
    routes = min(_least_routes(problem), fleet)
    size = AREA_STOPS if varies else min(max(AREA_ROUTES * stops / max(routes, 1), AREA_STOPS), MOST_AREA_STOPS)

    def counts(most: float) -> AreaCounts:
        if (later := int(min(round(stops / size), most))) <= 1:
            return WHOLE
        first = min(math.ceil(stops / FIRST_AREA_STOPS), later)
        return AreaCounts(*(int(min(workers * math.ceil(count / workers), most)) for count in (first, later)))

    roomy = WHOLE if prefers_whole else counts(routes // LEAST_ROUTES)
    return roomy if memory_needed(problem, varies, roomy.first, workers) <= memory_limit() else counts(fleet / 2)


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
