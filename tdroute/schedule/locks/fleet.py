"""A fleet in which each vehicle that a lock names is a kind of its own, and the way back to vehicle numbers."""

import collections
import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tdroute.model.lock_validation import vehicle_type_of_lock
from tdroute.model.locks import NumberedVehicle
from tdroute.model.places import Stop
from tdroute.model.plan import Route
from tdroute.model.problem import Problem
from tdroute.model.routes import vehicle_type_of
from tdroute.model.vehicle import Vehicle, VehicleType


class Part(NamedTuple):
    """One numbered vehicle of a type, or all those of the type that have no number yet."""

    vehicle_type: VehicleType
    number: int | None
    count: int | None  # type: ignore[assignment]

    @property
    def key(self) -> str:
        """An id that no other part has."""
        return repr((self.vehicle_type.vehicle.id, self.vehicle_type.start.id, self.number))

    @property
    def vehicle(self) -> Vehicle:
        vehicle, start, _ = self.vehicle_type
        return dataclasses.replace(vehicle, id=self.key, type=vehicle.type_name, count=self.count, depot=start.id)


class SplitFleet:
    def __init__(self, problem: Problem, earlier: Sequence[Route] = (), named: Sequence[Route] = ()) -> None:
        """The vehicles of the locks and of the `named` routes are split off. `earlier` routes suggest the numbers."""
        self._problem, self._earlier = problem, [route for route in earlier if vehicle_type_of(problem, route)]
        self.homes: dict[NumberedVehicle, VehicleType] = {}  # of the vehicles that are split off
        self.notes: list[str] = []
        for route in named:
            if vehicle_type := vehicle_type_of(problem, route):
                self.homes[vehicle_of(problem, route)] = vehicle_type
        for lock in problem.locked_routes:
            self.homes.setdefault(lock.driven_by, vehicle_type_of_lock(problem, lock))
        for vehicle in sorted(set(filter(None, map(problem.vehicle_locked_to, problem.stops))) - set(self.homes)):
            if home := self.home_for(vehicle):
                self.homes[vehicle] = home
        self.parts = [part for vehicle_type in problem.vehicle_types for part in self._parts_of(vehicle_type)]

    def home_for(self, vehicle: NumberedVehicle) -> VehicleType | None:
        """The type of a vehicle, by the earlier routes or else by counting through the depots. None if all are full."""
        problem, (name, number) = self._problem, vehicle
        homes = list(problem.homes_of(name).values())
        known = [vehicle_type_of(problem, route) for route in self._earlier if vehicle_of(problem, route) == vehicle]
        counted = homes[(number - 1) // (homes[0].vehicle.count or 1) % len(homes)]
        home = next((own for own in [*known, counted, *homes] if own and self._spare(own) > 0), None)
        if home and len(homes) > 1 and not known:
            self.notes.append(f'The depot of {problem.format_vehicle(*vehicle)} is taken to be "{home.start.id}".')
        return home

    def admits(self, stop: Stop, part: Part) -> bool:
        """Whether the stop's `vehicles` and `vehicle_number` let this part serve it."""
        listed = stop.vehicles is None or part.vehicle_type.vehicle.id in stop.vehicles
        return listed and stop.vehicle_number in (None, part.number)

    def part_of(self, route: Route) -> Part | None:
        """The part that drives a route of the whole problem."""
        vehicle_type = vehicle_type_of(self._problem, route)
        own = {part.number: part for part in self.parts if part.vehicle_type is vehicle_type}
        return own.get(route.vehicle_number) or own.get(None)

    def numbered(self, routes: Sequence[Route], *, keep_depots: bool = False) -> list[Route]:
        """Gives a number to each route that has none: that of the most similar earlier route, or the lowest free.

        With `keep_depots`, the vehicles of the earlier routes stay at their depots.
        """
        homes = {vehicle_of(self._problem, route): route.stops[0].id for route in self._earlier if keep_depots}
        homes |= {vehicle: home.start.id for vehicle, home in self.homes.items()}
        busy = {(route.vehicle, route.vehicle_number, route.day) for route in routes}
        busy |= {(*lock.driven_by, lock.day) for lock in self._problem.locked_routes}
        numbered = list(routes)

        def offer(index: int, number: int) -> bool:
            route, depot = numbered[index], numbered[index].stops[0].id
            if route.vehicle_number is None and (route.vehicle, number, route.day) not in busy:
                if homes.setdefault((route.vehicle, number), depot) == depot:
                    numbered[index] = dataclasses.replace(route, vehicle_number=number)
                    busy.add((route.vehicle, number, route.day))
            return numbered[index].vehicle_number is not None

        for (index, number), _ in self._overlaps(routes).most_common():
            if number <= self._problem.count_of(routes[index].vehicle):
                offer(index, number)
        for index, route in enumerate(routes):
            in_use = sorted(number for name, number in homes if name == route.vehicle)
            next(number for number in itertools.chain(in_use, itertools.count(1)) if offer(index, number))
        return numbered

    def _overlaps(self, routes: Sequence[Route]) -> collections.Counter[tuple[int, int]]:
        """By index of a route and vehicle number: the visits that it shares with that vehicle's earlier route."""

        def visits(route: Route) -> Iterator[tuple[str, str, int, str]]:
            served = (visit.id for visit in route.stops if visit.id in self._problem.stop_index)
            return ((route.vehicle, route.stops[0].id, route.day, name) for name in served)

        before = {visit: route.vehicle_number or 1 for route in self._earlier for visit in visits(route)}
        return collections.Counter(
            (index, before[visit]) for index, route in enumerate(routes) for visit in visits(route) if visit in before
        )

    def _spare(self, vehicle_type: VehicleType) -> float:
        return (vehicle_type.vehicle.count or math.inf) - sum(home is vehicle_type for home in self.homes.values())

    def _parts_of(self, vehicle_type: VehicleType) -> Iterator[Part]:
        numbers = sorted(number for (_, number), home in self.homes.items() if home is vehicle_type)
        yield from (Part(vehicle_type, number, 1) for number in numbers)
        if (spare := self._spare(vehicle_type)) > 0:
            yield Part(vehicle_type, None, None if spare == math.inf else int(spare))


def vehicle_of(problem: Problem, route: Route) -> NumberedVehicle:
    """The vehicle that drives a route, under the id that the fleet has for it."""
    vehicle_type = vehicle_type_of(problem, route)
    return route.vehicle if vehicle_type is None else vehicle_type.vehicle.id, route.vehicle_number or 1
