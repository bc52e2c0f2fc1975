"""Solutions as plain visit orders, on their way into and out of a search."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdroute.search.construction import append_stops, withdraw_stops
from tdroute.search.detours import least_distance
from tdroute.search.instance import NONE
from tdroute.search.solution import Solution
from tdroute.search.state import Search


class Tour(NamedTuple):
    kind: int  # of vehicle
    day: int  # from 0
    stops: Sequence[int]  # positions in `Problem.stops`, with NONE for a reload
    departure: float | None = None  # a good one, where travel times vary
    leg_lengths: Sequence[float] = ()  # where legs take short paths: the most for each, or infinity for the fastest


def read_tours(search: Search, solution: Solution) -> list[Tour]:
    following, stop_at = solution.visits["next"].tolist(), solution.visits["stop"].tolist()
    tours = []
    for route in solution.routes[solution.routes["size"] > 0]:
        stops, visit = [], following[route["start"]]
        while visit != route["start"] + 1:
            stops.append(stop_at[visit])
            visit = following[visit]
        lengths = []
        if len(search.instance.short_paths.first_path):
            least_distance(search.instance, solution, route, search.labels)
            lengths = list(_planned_lengths(search, len(stops) + 1))[::-1]
        tours.append(Tour(int(route["vehicle"]), int(route["day"]), stops, float(route["departure"]), lengths))
    return tours


def _planned_lengths(search: Search, leg_count: int) -> Iterator[float]:
    """From the last leg back."""
    feasible, index = search.labels[leg_count, 0]["distance"] < math.inf, 0
    for position in range(leg_count, 0, -1):
        label = search.labels[position, index]
        yield float(label["leg_length"]) if feasible else math.inf
        index = label["parent"] if feasible else 0


def load_tours(search: Search, tours: Sequence[Tour]) -> None:
    """Add these to the search's solution, as far as they are feasible."""
    routes, instance = search.trial.routes, search.instance
    for tour in tours:
        fleet = search.fleets[tour.day, tour.kind]
        idle = np.flatnonzero(routes["size"][fleet["first_route"] :][: fleet["count"]] == 0)
        if len(idle):
            append_stops(search, fleet["first_route"] + idle[0], np.array(tour.stops, np.int64))
    if instance.day_count > 1:
        withdraw_stops(
            search, np.array([stop for stop in range(len(instance.stops)) if not _whole(search, stop)], np.int64)
        )


def _whole(search: Search, stop: int) -> bool:
    """Whether the stop's visits make up one of its patterns, from one depot."""
    instance, details = search.instance, search.instance.stops[stop]
    routes = search.trial.visits["route"][stop :: len(instance.stops)][: instance.day_count]
    days = sum(1 << int(day) for day in np.flatnonzero(routes != NONE))
    depots = instance.vehicles["depot"][search.trial.routes["vehicle"][routes[routes != NONE]]]
    return days in instance.patterns[details["first_pattern"] :][: details["pattern_count"]] and len(set(depots)) == 1
