"""Converts between the linked lists of a search and plain lists of stops."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdroute.search.data.instance import Instance, pattern_owners
from tdroute.search.data.solution import Solution
from tdroute.search.data.state import Search
from tdroute.search.evaluation.detours import least_distance
from tdroute.search.operators.construction import fill_route
from tdroute.support.arrays import NONE, IntArray


class Tour(NamedTuple):
    """One route as a plain list of stops."""

    group: int  # the vehicle group
    day: int  # from 0
    stops: Sequence[int]  # positions in `Problem.stops`, with NONE for a reload
    departure: float | None = None  # a good time to leave the depot, where travel times vary
    leg_lengths: Sequence[float] = ()  # with short paths: each leg's greatest length, or infinity for its fastest path


def stops_of(tours: Sequence[Tour]) -> IntArray:
    return np.array([stop for tour in tours for stop in tour.stops if stop != NONE], np.int64)


def sorted_by_proximity(instance: Instance, tours: Sequence[Tour], centre: int) -> list[Tour]:
    """The tours, sorted by the mean travel time from the stop `centre` to their stops."""
    times = instance.table.least_time[instance.depot_count + centre, instance.depot_count :].tolist()
    return sorted(tours, key=lambda tour: statistics.fmean([times[stop] for stop in tour.stops if stop != NONE]))


def read_tours(search: Search, solution: Solution) -> list[Tour]:
    following, stop_at = solution.visits["next"].tolist(), solution.visits["stop"].tolist()
    tours = []
    used = np.flatnonzero(solution.routes["size"])
    fields = (solution.routes[name][used].tolist() for name in ("start", "vehicle", "day", "departure"))
    for index, start, group, day, departure in zip(used, *fields, strict=True):
        stops, visit = [], following[start]
        while visit != start + 1:
            stops.append(stop_at[visit])
            visit = following[visit]
        lengths = []
        if len(search.instance.legs.short_paths.first_path):
            least_distance(search.instance, solution, solution.routes[index], search.scratch.path_labels)
            lengths = list(_planned_lengths(search, len(stops) + 1))[::-1]
        tours.append(Tour(group, day, stops, departure, lengths))
    return tours


def _planned_lengths(search: Search, leg_count: int) -> Iterator[float]:
    """The length planned for each leg, from the last leg backwards."""
    feasible, index = search.scratch.path_labels[leg_count, 0]["distance"] < math.inf, 0
    for position in range(leg_count, 0, -1):
        label = search.scratch.path_labels[position, index]
        yield float(label["leg_length"]) if feasible else math.inf
        index = label["parent"] if feasible else 0


def load_tours(search: Search, tours: Sequence[Tour]) -> None:
    """Add the tours to the solution, as far as they are feasible. A stop may get only some of its days."""
    for tour in tours:
        fill_route(search, tour.day, tour.group, np.array(tour.stops, np.int64))


def inconsistent_stops(search: Search) -> IntArray:
    """The served stops whose visits do not form one of their patterns, come from several depots, or lack a partner."""
    instance, stop_count = search.instance, len(search.instance.stops)
    routes = search.trial.visits["route"][: instance.days.total * stop_count].reshape(-1, stop_count)
    made = routes != NONE
    if (instance.days.total == 1 and not instance.features.has_shipments) or not made.any():
        return np.zeros(0, np.int64)
    days = (made << np.arange(instance.days.total)[:, None]).sum(axis=0)
    owners = pattern_owners(instance)
    consistent = np.bincount(owners, instance.days.patterns == days[owners], stop_count) > 0
    depots = instance.vehicles["depot"][search.trial.routes["vehicle"][routes]]
    consistent &= (~made | (depots == np.where(made, depots, NONE).max(axis=0))).all(axis=0)
    partners = instance.ties.stops["partner"]
    consistent &= (partners == NONE) | (days == days[partners])
    return np.flatnonzero(~consistent & made.any(axis=0))
