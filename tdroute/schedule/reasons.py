"""Explains why a stop is unassigned. A reason claims only what a route to that stop, or a lower bound, proves."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Collection, Sequence

import numpy as np

from tdroute.model.clock import ROUNDING
from tdroute.model.matrix import Matrix
from tdroute.model.places import Stop
from tdroute.model.plan import Unassigned
from tdroute.model.problem import Problem
from tdroute.model.vehicle import VehicleType
from tdroute.paths.indirect import IndirectPaths
from tdroute.schedule.itinerary import Itinerary
from tdroute.schedule.timing import itinerary_for
from tdroute.schedule.travel.legs import Travel
from tdroute.schedule.travel.matrix import MatrixTravel
from tdroute.support.arrays import FloatArray

NO_ROOM = "fleet", "It could be served alone, but no room was found beside the other stops. More vehicles would help."
NO_ROUTE = "no_route", "It cannot be served alone. A route by way of other stops might serve it, but none was found."
TRAVEL_INDEPENDENT = ("skills", "vehicles", "capacity", "fleet")


class Reasons:
    def __init__(self, problem: Problem, travel: Travel, served: Collection[str] = ()) -> None:
        self._problem, self._travel, self._served = problem, travel, served

    def explain(self, index: int, fits_alone: bool) -> Unassigned:
        """Explains the stop at this index. If the search found that it `fits_alone`, no route needs to be tried."""
        problem, stop = self._problem, self._problem.stops[index]
        if fits_alone:
            return Unassigned(stop.id, *NO_ROOM, stop.optional)
        fault = stop.address_fault or self._travel.location_fault(problem.site[stop.id])
        reason = fault or _reason(problem, self._travel, index)
        if problem.matrix is not None and not problem.supply_points and reason[0] not in TRAVEL_INDEPENDENT:
            reason = self._despite_shortcuts(problem.matrix, stop) or reason
        return Unassigned(stop.id, *reason, stop.optional)

    def _despite_shortcuts(self, matrix: Matrix, stop: Stop) -> tuple[str, str] | None:
        """The reason that holds even on the shortest paths via other stops, or None if the direct legs are shortest."""
        problem = self._problem
        direct = matrix.select([*range(len(problem.depots)), problem.site[stop.id]])
        times, distances = direct.least_durations().copy(), direct.distances.copy()
        closed = np.isinf(times + distances)
        slowest, times[closed], distances[closed] = direct.greatest_durations(), math.inf, math.inf
        quicker = self._shorten(times, self._indirect_times, problem.site[stop.id]) < np.where(
            closed, math.inf, slowest
        )
        limited = any(vehicle.max_distance < math.inf for vehicle in problem.vehicles)
        shorter = self._shorten(distances, self._indirect_distances, problem.site[stop.id]) < direct.distances
        if not quicker.any() and not (limited and shorter.any()):
            return None
        bounds = Matrix(distances=distances, durations=times, metric=matrix.metric)
        reason = _reason(dataclasses.replace(problem, stops=[stop], matrix=bounds), MatrixTravel(bounds), 0)
        return NO_ROUTE if reason == NO_ROOM else reason

    @staticmethod
    def _shorten(legs: FloatArray, indirect: IndirectPaths, site: int) -> FloatArray:
        """Lowers the legs between the depots and the last place in `legs`, in place. Returns the indirect paths."""
        ways = np.full(legs.shape, math.inf)
        ways[:-1, -1], ways[-1, :-1] = indirect.between_depots_and(site)
        np.minimum(legs, ways, out=legs)
        return ways + ROUNDING

    @functools.cached_property
    def _indirect_times(self) -> IndirectPaths:
        matrix = self._problem.matrix
        assert matrix is not None
        times = np.where(np.isinf(matrix.distances), math.inf, matrix.least_durations())
        return IndirectPaths(times, [stop.service for stop in self._problem.stops])

    @functools.cached_property
    def _indirect_distances(self) -> IndirectPaths:
        matrix = self._problem.matrix
        assert matrix is not None
        distances = np.where(np.isinf(matrix.durations[0]), math.inf, matrix.distances)
        return IndirectPaths(distances, [0.0] * len(self._problem.stops))


def _reason(problem: Problem, travel: Travel, index: int) -> tuple[str, str]:
    """Filters the vehicle types by one rule after another, and names the rule that leaves none."""
    stop = problem.stops[index]
    vehicle_types = [
        vehicle_type for vehicle_type in problem.vehicle_types if set(stop.skills) <= set(vehicle_type.vehicle.skills)
    ]
    if not vehicle_types:
        return "skills", f"It needs {', '.join(sorted(stop.skills))}, and no vehicle has all of that."
    if not (
        vehicle_types := [
            vehicle_type
            for vehicle_type in vehicle_types
            if problem.admits(stop, vehicle_type.vehicle) and vehicle_type.vehicle.max_stops != 0
        ]
    ):
        return "vehicles", "None of the vehicles that it admits is available with the skills that it needs."
    need = tuple(map(max, problem.load(stop.demand), problem.load(stop.pickup)))
    largest = max(problem.load(vehicle_type.vehicle.capacity) for vehicle_type in vehicle_types)
    if not (
        vehicle_types := [
            vehicle_type
            for vehicle_type in vehicle_types
            if all(map(float.__le__, need, problem.load(vehicle_type.vehicle.capacity)))
        ]
    ):
        return "capacity", f"Its load is {_amounts(need)}, and the largest vehicle for it holds {_amounts(largest)}."
    if not _cover_days(problem, stop, vehicle_types):
        return "days", "No depot has a suitable vehicle at work on all the days that it asks for."
    rules = [vehicle_type.vehicle.break_rule for vehicle_type in vehicle_types]
    if all(rule and stop.service > rule.after_work for rule in rules):
        return "duration", "Its service lasts longer than any driver may work without a break."
    days = sorted(set().union(*problem.patterns(stop)))
    days = days if travel.day_length else days[:1]  # more than one day matters only if traffic differs by day
    itineraries = [
        itinerary_for(problem, travel, vehicle_type, [index], day) for vehicle_type in vehicle_types for day in days
    ]
    if not (itineraries := [itinerary for itinerary in itineraries if _connected(itinerary)]):
        return "unreachable", "There is no way from a depot to it and back."
    if not (arrivals := [time for itinerary in itineraries for time in _arrivals(itinerary, problem.site[stop.id])]):
        return "appointment", f'No vehicle can be at its supply point "{stop.zone}" for the appointment.'
    if (arrival := min(arrivals)) > stop.latest_start:
        closes, soonest = problem.format_time(stop.windows[-1][1]), problem.format_time(arrival)
        closes += f" and may be served until {problem.format_time(stop.latest_start)}" * stop.is_soft
        return "window", f"It closes at {closes}, and no vehicle can be there before {soonest}."
    drives = [(itinerary, itinerary.quickest()) for itinerary in itineraries]
    if not any(drive.complete for _, drive in drives):
        duties = ", take its breaks," if problem.has_breaks or problem.has_break_rules else ""
        return "shift", f"No vehicle can serve it in its window{duties} and be back within its hours."
    if not (vehicle_types := [itinerary.vehicle_type for itinerary, drive in drives if itinerary.allows(drive)]):
        if any(
            drive.complete and drive.duration <= itinerary.vehicle_type.longest_duration for itinerary, drive in drives
        ):
            return "distance", "Even the shortest route to it is farther than any suitable vehicle may drive."
        return "duration", "Even the quickest route to it lasts longer than any vehicle's limit."
    if not _cover_days(problem, stop, vehicle_types):
        return "days", "No depot has a vehicle that can reach it in time on all the days that it asks for."
    return NO_ROOM


def _arrivals(itinerary: Itinerary, site: int) -> list[float]:
    """The earliest arrivals at the site, from the midnight of its day. It is empty if the route fails before it."""
    drive, midnight = itinerary.earliest(), (itinerary.day - 1) * itinerary.travel.day_length
    return [time - midnight for reached, time in zip(drive.sites[1:], drive.arrivals, strict=True) if reached == site]


def _amounts(load: Sequence[float]) -> str:
    return " / ".join(f"{amount:g}" for amount in load)


def _cover_days(problem: Problem, stop: Stop, vehicle_types: Sequence[VehicleType]) -> bool:
    worked: dict[str, set[int]] = {}
    for vehicle_type in vehicle_types:
        days = range(1, problem.days + 1) if vehicle_type.vehicle.days is None else vehicle_type.vehicle.days
        worked.setdefault(vehicle_type.start.id, set()).update(days)
    return any(pattern <= days for pattern in problem.patterns(stop) for days in worked.values())


def _connected(itinerary: Itinerary) -> bool:
    return all(itinerary.travel.fastest(*pair, 0.0) is not None for pair in itertools.pairwise(itinerary.sites))
