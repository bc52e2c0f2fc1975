"""What the locks leave open, as a problem of its own: the other stops, and the vehicles on their free days."""

import collections
import dataclasses
import math
from collections.abc import Sequence

from tdroute.model.lock_validation import lock_label
from tdroute.model.places import Stop
from tdroute.model.plan import Plan, Route
from tdroute.model.problem import Problem
from tdroute.model.validation import MAX_DAYS
from tdroute.model.vehicle import Vehicle
from tdroute.schedule.locks.fleet import Part, SplitFleet, vehicle_of
from tdroute.schedule.locks.ties import tied_to_locked_routes
from tdroute.schedule.subproblem import Marker, at_place, subproblem
from tdroute.support.errors import InputError


class Unlocked:
    """The open part of a problem.

    Attributes:
        problem: That part, or None if no stop or no vehicle is left.
        owed: The ids of the stops that a locked route visits, and that need further visits on other days.
    """

    def __init__(
        self, whole: Problem, fleet: SplitFleet, locked: Sequence[Route], stops: Sequence[Stop], counts_vehicles: bool
    ) -> None:
        """`locked` holds the locked routes, timed. Only these `stops` are planned."""
        self._whole, self._fleet, self._locked = whole, fleet, locked
        self._top_priority = 1 + sum(stop.priority for stop in stops)
        self._parts = {part.key: part for part in fleet.parts if self._free_days(part)}
        self._vehicles = {key: self._on_free_days(part) for key, part in self._parts.items()}
        self._visits = collections.defaultdict(list)  # by stop: the locked routes that serve it
        for route in locked:
            for visit in route.stops:
                self._visits[visit.id].append(route)
        self._shut_out = tied_to_locked_routes(whole)
        self._stops = [own for stop in self._without_halves(stops) if (own := self._restated(stop))]
        self.owed = {stop.id for stop in self._stops if self._visits[stop.id]}
        self._days, self.problem = whole.days, None
        if self._stops and self._vehicles:
            if counts_vehicles and not whole.supply_points and whole.days < MAX_DAYS:
                self._count_locked_vehicles()
            budget, vehicles = self._budget(), list(self._vehicles.values())
            self.problem = subproblem(
                whole, stops=self._stops, vehicles=vehicles, days=self._days, distance_budget=budget
            )

    def initial(self, plan: Plan) -> Plan:
        """The routes of a plan for the whole problem, as a start for the search of this one."""
        routes = [
            dataclasses.replace(route, vehicle=part.key)
            for route in plan.routes
            if (part := self._fleet.part_of(route)) and route.day in self._free_days(part)
        ]
        return Plan(None, None, routes)

    def joined(self, routes: Sequence[Route]) -> list[Route]:
        """The locked routes and these of the open part, with the whole fleet's ids and numbers."""
        joined = list(self._locked)
        for route in routes:
            if (part := self._parts.get(route.vehicle)) and route.day <= self._whole.days:
                vehicle = part.vehicle_type.vehicle.id
                joined.append(dataclasses.replace(route, vehicle=vehicle, vehicle_number=part.number))
        return self._fleet.numbered(sorted(joined, key=lambda route: (route.day, route.stops[0].end)))

    def _free_days(self, part: Part) -> set[int]:
        whole, vehicle = self._whole, part.vehicle_type.vehicle
        working = {day for day in range(1, whole.days + 1) if vehicle.days is None or day in vehicle.days}
        return working - {lock.day for lock in whole.locked_routes if lock.driven_by == (vehicle.id, part.number)}

    def _on_free_days(self, part: Part) -> Vehicle:
        days = self._free_days(part)
        return part.vehicle if len(days) == self._whole.days else dataclasses.replace(part.vehicle, days=days)

    def _without_halves(self, stops: Sequence[Stop]) -> list[Stop]:
        given = {stop.id for stop in stops}
        return [stop for stop in stops if (self._whole.other_end(stop) or stop).id in given]

    def _restated(self, stop: Stop) -> Stop | None:
        """The stop with the vehicles and the days that are left to it, or None if the locked routes are enough."""
        locked, patterns = self._visits[stop.id], self._whole.patterns(stop)
        parts = [part for part in self._parts.values() if self._fleet.admits(stop, part)]
        if stop.id in self._shut_out:
            parts = []
        if locked:
            days = {route.day for route in locked}
            if not all(patterns := [pattern - days for pattern in patterns if days <= pattern]):
                return None
            parts = [part for part in parts if part.vehicle_type.start.id == locked[0].stops[0].id]
            stop = dataclasses.replace(stop, optional=False, priority=stop.priority + self._top_priority)
        return dataclasses.replace(stop, vehicles=[part.key for part in parts], vehicle_number=None, patterns=patterns)

    def _count_locked_vehicles(self) -> None:
        """A vehicle with a locked route is in the fleet anyway. A marker on an extra day tells the search so."""
        in_use, extra_day = {vehicle_of(self._whole, route) for route in self._locked}, self._whole.days + 1
        for key, part in self._parts.items():
            if (part.vehicle_type.vehicle.id, part.number) in in_use:
                self._days = extra_day
                self._vehicles[key] = dataclasses.replace(part.vehicle, days={*self._free_days(part), extra_day})
                self._add_marker(self._vehicles[key], extra_day)

    def _budget(self) -> float:
        """The distance budget of the open part. Where depots or days each have their own, markers use it up."""
        whole = self._whole
        if whole.distance_budget == math.inf or whole.budget_per == "plan" or len(whole.depots) == whole.days == 1:
            return max(whole.distance_budget - math.fsum(route.distance for route in self._locked), 0.0)
        if whole.supply_points and self._locked:
            raise InputError(
                f"{lock_label(whole, whole.locked_routes[0])} cannot be kept with both zones and a budget for each "
                "depot and day. Give one budget for the whole plan, or lock its stops to the vehicle instead."
            )
        for number, route in enumerate(self._locked):
            own = self._fleet.homes[vehicle_of(whole, route)].vehicle
            vehicle = Vehicle(f"(locked route {number})", depot=route.stops[0].id, days=[route.day])
            vehicle = dataclasses.replace(vehicle, shift=own.shift, profile=own.profile, speed_factor=own.speed_factor)
            self._vehicles[vehicle.id] = vehicle
            self._add_marker(vehicle, route.day, route.distance)
        return whole.distance_budget

    def _add_marker(self, vehicle: Vehicle, day: int, distance: float = 0.0) -> None:
        there, priority = at_place(self._whole.place(str(vehicle.depot))), self._top_priority
        name = f"(marker of {vehicle.id})"
        marker = Marker(name, patterns=[[day]], vehicles=[vehicle.id], priority=priority, distance=distance, **there)
        self._stops.append(marker)
