"""Drives one route through all the simulated days at once. Every array has an entry for each run."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tdroute.model.places import Depot, Stop, SupplyPoint, Window
from tdroute.model.plan import Rest, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE, vehicle_type_of
from tdroute.model.spreads import DEFAULT_RUNS
from tdroute.model.vehicle import TravelMode, Vehicle
from tdroute.schedule.check.driving import NoWayError
from tdroute.schedule.simulation.factors import Factors
from tdroute.schedule.simulation.legs import PlannedLeg, StatedPaths
from tdroute.schedule.travel.choice import travel_for
from tdroute.schedule.travel.legs import Travel
from tdroute.support.arrays import BoolArray, FloatArray

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork


class VisitRuns(NamedTuple):
    """One visit on each of the simulated days. Times count from the midnight of the route's day."""

    arrival: FloatArray
    ready: FloatArray  # for the service: the arrival, or the end of a break that comes first
    end: FloatArray
    closes: float  # the end of the window in which the plan serves it, or its appointment
    leg: PlannedLeg | None  # None if the leg was begun before the plan was replanned

    @property
    def late(self) -> BoolArray:
        return self.ready > self.closes + LATE


class Simulator:
    """Drivers keep a route's departure, order and paths, and take its breaks at the same places."""

    def __init__(
        self,
        problem: Problem,
        network: "RoadNetwork | None",
        travel: Travel | None = None,
        *,
        runs: int = DEFAULT_RUNS,
        seed: int = 0,
    ) -> None:
        """A `travel` for the same problem and network spares it the snapping."""
        self.problem, self.network, self.runs, self.seed = problem, network, runs, seed
        self._given_travel, self._factors = travel, Factors(problem.spreads, runs, seed)
        self._stated_paths: dict[TravelMode, StatedPaths] = {}

    @cached_property
    def travel(self) -> Travel:
        return self._given_travel or travel_for(self.problem, self.network)

    def midnight(self, day: int) -> float:
        """When this day begins on the clock of the traffic."""
        if self.network is None or day == 1:
            return 0.0
        return (day - 1) * max(self.network.for_mode(mode).day_length for mode in self.problem.travel_modes)

    def drive(self, route: Route, present: float = -math.inf) -> Iterator[VisitRuns]:
        """Each visit after the first, of a route that has its times and paths. What is before `present` is certain."""
        vehicle_type = vehicle_type_of(self.problem, route)
        assert vehicle_type is not None
        vehicle, time = vehicle_type.vehicle, np.full(self.runs, route.stops[0].end)
        for previous, visit in itertools.pairwise(route.stops):
            assert visit.arrival is not None
            sites, leg = self._factor_sites(previous, visit), None
            if previous.end < present:
                arrival = self._rest_of_leg(visit, present, route.day, sites)
            else:
                leg = self.planned_leg(previous, visit, route.day, vehicle.travel_mode)
                factors = self._factors.driving(route.day, sites, leg.spread)
                arrival = self._arrival(leg, previous, visit, route.day, time, factors)
                for rest in visit.breaks_on_the_way:  # a driver who is early takes it at the end of the leg
                    arrival = np.maximum(arrival, _opening(vehicle, rest) + rest.end - rest.start)
            (opens, closes), service = self._terms(vehicle, previous, visit)
            ready = _after_breaks(vehicle, visit.early_breaks, arrival)
            if visit.end <= present:
                time = np.full(self.runs, visit.end)
            else:
                served = np.maximum(ready, opens) + service * self._factors.service(route.day, sites)
                time = np.maximum(_after_breaks(vehicle, visit.late_breaks, served), present)
            yield VisitRuns(arrival, ready, time, closes, leg)

    def planned_leg(self, previous: Visit, visit: Visit, day: int, mode: TravelMode) -> PlannedLeg:
        """The leg between two visits of a route, with its spread. Raises `NoWayError` if it cannot be driven."""
        origin, destination = self.problem.site[previous.id], self.problem.site[visit.id]
        departure, duration = self.midnight(day) + previous.end, (visit.arrival or 0.0) - previous.end
        try:
            if self.network is not None:
                resting = sum(rest.end - rest.start for rest in visit.breaks_on_the_way)
                return self._paths(mode).leg(origin, destination, visit, departure, duration - resting)
            if (leg := self.travel.of(mode).fastest(origin, destination, departure)) is None:
                raise NoWayError("the matrix has no way there")
        except NoWayError as error:
            raise NoWayError(f'from "{previous.id}" to "{visit.id}", {error}') from None
        return PlannedLeg(leg, self.problem.spreads.leg)

    def leg_spread(self, origin: int, destination: int, departure: float) -> float:
        """The widest spread of any mode's fastest leg between two sites. The departure is on the clock of `travel`."""
        return max(self._leg_spread(origin, destination, departure, mode) for mode in self.problem.travel_modes)

    @property
    def has_measured_spreads(self) -> bool:
        network = self.network
        return network is not None and any(network.for_mode(mode).has_spreads for mode in self.problem.travel_modes)

    def _leg_spread(self, origin: int, destination: int, departure: float, mode: TravelMode) -> float:
        is_measured, travel = self.network is not None and self.network.for_mode(mode).has_spreads, self.travel.of(mode)
        if not is_measured or (leg := travel.fastest(origin, destination, departure)) is None:
            return self.problem.spreads.leg
        visit = Visit(self.problem.places[destination].id, path=travel.nodes(origin, leg))
        return self._paths(mode).leg(origin, destination, visit, departure, leg.arrival(departure) - departure).spread

    def _paths(self, mode: TravelMode) -> StatedPaths:
        if mode not in self._stated_paths:
            from tdroute.schedule.travel.modes import positions_for  # a benchmark file has no need of it

            problem, network = self.problem, self.network
            assert network is not None
            positions = getattr(self._given_travel and self._given_travel.of(mode), "positions", None)
            positions = positions or positions_for(problem, network, mode)
            self._stated_paths[mode] = StatedPaths(network.for_mode(mode), positions, problem.spreads.leg)
        return self._stated_paths[mode]

    def _factor_sites(self, previous: Visit, visit: Visit) -> list[int]:
        """A stop has the same luck in any route. Other places are visited often, so the origin counts too."""
        names = [visit.id] if visit.id in self.problem.stop_index else [previous.id, visit.id]
        return [self.problem.site[name] for name in names]

    def _arrival(
        self, leg: PlannedLeg, previous: Visit, visit: Visit, day: int, departures: FloatArray, factors: FloatArray
    ) -> FloatArray:
        pauses = [(rest.start - previous.end, rest.end - previous.end) for rest in visit.breaks_on_the_way]
        driving, held = leg.times(self.midnight(day) + departures, pauses)
        return departures + driving * factors + held + sum(end - start for start, end in pauses)

    def _rest_of_leg(self, visit: Visit, present: float, day: int, sites: Sequence[int]) -> FloatArray:
        """The arrival by a leg that has begun. Only the driving that the plan says is left can vary."""
        assert visit.arrival is not None
        resting = sum(max(rest.end - max(rest.start, present), 0.0) for rest in visit.breaks_on_the_way)
        left = max(visit.arrival - present - resting, 0.0)
        return visit.arrival + left * (self._factors.driving(day, sites, self.problem.spreads.leg) - 1)

    def _terms(self, vehicle: Vehicle, previous: Visit, visit: Visit) -> tuple[Window, float]:
        """The window in which the plan makes this call, and the forecast of its setup and service."""
        place, start = self.problem.place(visit.id), visit.end if visit.start is None else visit.start
        ready = max([visit.arrival or 0.0, *(rest.end for rest in visit.early_breaks)])
        if isinstance(place, Stop):
            opened = [window for window in place.windows if window[0] <= start + LATE]
            opens, closes = opened[-1] if opened else place.windows[0]
            shipment = self.problem.shipment_at.get(place.id)
            if shipment and shipment.pickup == place.id and start > ready + LATE:  # put off, to keep the ride short
                opens = max(opens, start)
            return (opens, closes), self.problem.stay(place, vehicle, self.problem.place(previous.id))
        if isinstance(place, SupplyPoint):
            return (place.appointment, place.appointment), place.service
        if visit.departure is None:
            return (0.0, math.inf), 0.0
        if not isinstance(place, Depot):  # a waiting station
            return (min([visit.departure, *(rest.start for rest in visit.late_breaks)]), math.inf), 0.0
        return (start if start > ready + LATE else 0.0, math.inf), vehicle.reload_time


def _after_breaks(vehicle: Vehicle, rests: Sequence[Rest], time: FloatArray) -> FloatArray:
    for rest in rests:
        time = np.maximum(time, _opening(vehicle, rest)) + rest.end - rest.start
    return time


def _opening(vehicle: Vehicle, rest: Rest) -> float:
    """When the window in which the plan takes this break opens. The break of a rule may start at any time."""
    windows = vehicle.breaks[rest.number - 1].windows if 1 <= rest.number <= len(vehicle.breaks) else ()
    return max((opens for opens, _ in windows if opens <= rest.start + LATE), default=0.0)
