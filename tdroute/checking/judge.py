"""The rules that each route must obey, and those that hold across routes."""

import collections
import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from tdroute.checking.driving import MatrixDriver, NoWayError, RoadDriver
from tdroute.checking.zones import order_faults
from tdroute.model.places import Stop, Window
from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Base, Problem

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork
    from tdroute.travel import Travel

LATE = 1e-4  # time units; less is rounding
MISSTATED = 0.01


class Judge:
    def __init__(self, problem: Problem, network: "RoadNetwork | None", objective: str) -> None:
        self.problem, self.network, self.objective = problem, network, objective
        self.stops = {stop.id: stop for stop in problem.stops}
        self.stations = {station.id for station in problem.waiting_stations}
        self.costs: list[float] = []
        self.distances: list[tuple[str, int, float]] = []  # by route, with its depot and day
        self.calls: dict[str, list[tuple[int, str]]] = collections.defaultdict(list)  # by stop: day and depot
        self.used: collections.Counter[tuple[str, str, int]] = collections.Counter()  # by vehicle, depot and day
        self.driver: MatrixDriver | RoadDriver
        if network is not None:
            from tdroute.network.snapping import snap

            self.driver = RoadDriver(network, snap(network, problem.places, len(problem.depots)))
        elif problem.matrix is not None:
            self.driver = MatrixDriver(problem.matrix)

    def route_faults(self, route: Route) -> Iterator[str]:
        ids = [visit.id for visit in route.stops]
        bases = [base for base in self.problem.bases if ids and base.start.id == ids[0]]
        base = next((b for b in bases if b.vehicle.id == route.vehicle or len(self.problem.vehicles) == 1), None)
        if base is None or len(ids) < 2:
            yield f'it is not a tour from a depot that has a vehicle "{route.vehicle}"'
            return
        if base.end is not None and ids.pop() != base.end.id:
            yield f'it does not end at depot "{base.end.id}"'
        elif unknown := [name for name in ids[1:] if not self._may_call(base, name)]:
            yield f'"{unknown[0]}" is neither a stop nor its own depot'
        else:
            yield from order_faults(self.problem, ids[1:])
            yield from self._assignment_faults(base, route.day, ids[1:])
            yield from self._load_faults(base, ids[1:])
            yield from self._time_faults(base, self._completed(base, route, ids[1:]))

    def coverage_faults(self) -> Iterator[str]:
        for stop in self.problem.stops:
            days = sorted(day for day, _ in self.calls[stop.id])
            if not days and not stop.optional:
                yield f'Stop "{stop.id}" is not served.'
            if days and days not in [sorted(pattern) for pattern in self.problem.patterns(stop)]:
                yield f'Stop "{stop.id}" is visited on days {days}, which it does not ask for.'
            if len({depot for _, depot in self.calls[stop.id]}) > 1:
                yield f'Stop "{stop.id}" is served from several depots.'

    def _may_call(self, base: Base, name: str) -> bool:
        return name == base.start.id or self.problem.site.get(name, 0) >= len(self.problem.depots)

    def _assignment_faults(self, base: Base, day: int, ids: list[str]) -> Iterator[str]:
        vehicle, key = base.vehicle, (base.vehicle.id, base.start.id, day)
        self.used[key] += 1
        if vehicle.count is not None and self.used[key] > vehicle.count:
            yield f'depot "{base.start.id}" has only {vehicle.count} of vehicle "{vehicle.id}"'
        if not 1 <= day <= self.problem.days or (vehicle.days is not None and day not in vehicle.days):
            yield f'vehicle "{vehicle.id}" does not work on day {day}'
        for stop in (self.stops[name] for name in ids if name in self.stops):
            self.calls[stop.id].append((day, base.start.id))
            if not self.problem.admits(stop, vehicle):
                yield f'stop "{stop.id}" does not admit vehicle "{vehicle.id}"'

    def _load_faults(self, base: Base, ids: list[str]) -> Iterator[str]:
        trips: list[list[Stop]] = [
            [self.stops[name] for name in names]
            for at_stops, names in itertools.groupby(ids, self.stops.__contains__)
            if at_stops
        ]
        if len(trips) > base.vehicle.max_trips and not self.problem.supply_points:
            yield f"it makes {len(trips)} trips, and may make {base.vehicle.max_trips}"
        for trip, (dimension, capacity) in itertools.product(
            trips, enumerate(self.problem.load(base.vehicle.capacity))
        ):
            delivered = [self.problem.load(stop.demand)[dimension] for stop in trip]
            changes = (
                self.problem.load(stop.pickup)[dimension] - amount for stop, amount in zip(trip, delivered, strict=True)
            )
            if (peak := max(itertools.accumulate(changes, initial=sum(delivered)))) > capacity * (1 + 1e-7):
                yield f"it carries {peak:g}, and holds {capacity:g}"

    def _time_faults(self, base: Base, route: Route) -> Iterator[str]:
        show, (opens, closes) = self.problem.format_time, base.departure_window
        time = departure = opens if route.stops[0].departure is None else route.stops[0].departure
        if not opens - LATE <= departure <= closes + LATE:
            yield f"it leaves at {show(departure)}, outside the hours of its depot or its shift"
        rates, distance, surcharge = self.problem.rates(base.vehicle, self.objective), 0.0, 0.0
        for position, (previous, visit) in enumerate(itertools.pairwise(route.stops), 2):
            try:
                arrival, length = self.driver.drive(
                    self.problem.site[previous.id], self.problem.site[visit.id], visit, route.day, time
                )
            except NoWayError as error:
                yield f'from "{previous.id}" to "{visit.id}", {error}'
                return
            if visit.arrival is not None and abs(arrival - visit.arrival) > MISSTATED:
                yield f'it says that it reaches "{visit.id}" at {visit.arrival:.2f}, and driving gives {arrival:.2f}'
            if (
                point := self.problem.supply_point.get(visit.id)
            ) and arrival < point.appointment - point.max_wait - LATE:
                yield f'it reaches "{visit.id}" at {show(arrival)}, too long before {show(point.appointment)}'
            if self.stations & {previous.id, visit.id}:
                surcharge += rates.surcharge(length, arrival - time)
            windows, service = self._terms(base, visit, position == len(route.stops))
            first, last = next((window for window in windows if arrival <= window[1] + LATE), windows[-1])
            if arrival > last + LATE:
                yield f'it reaches "{visit.id}" {arrival - last:.6g} after {show(last)}, when it closes'
            time, distance = max(arrival, first) + service, distance + length
        if base.end is None and time > base.deadline + LATE:
            yield f"it is done at {show(time)}, after its shift"
        if time - departure > base.vehicle.max_duration + LATE:
            yield f"it lasts {time - departure:.6g}, and may last {base.vehicle.max_duration:g}"
        self.distances.append((base.start.id, route.day, distance))
        self.costs.append(rates.cost(distance, time - departure) + surcharge)

    def _terms(self, base: Base, visit: Visit, is_last: bool) -> tuple[Sequence[Window], float]:
        """When service may start there, and how long it takes."""
        if stop := self.stops.get(visit.id):
            return stop.windows, stop.service
        if point := self.problem.supply_point.get(visit.id):
            return [(point.appointment, point.appointment)], point.service
        if visit.id in self.stations:
            return [(visit.departure or 0.0, math.inf)], 0.0
        return (
            ([(0.0, base.deadline)], 0.0) if is_last else ([(0.0, base.departure_window[1])], base.vehicle.reload_time)
        )

    def _completed(self, base: Base, route: Route, ids: list[str]) -> Route:
        """The route with the departure and the paths that it lacks, where they can be found."""
        departure = route.stops[0].departure
        timed = departure is not None and all(v.departure is not None for v in route.stops if v.id in self.stations)
        if timed and (self.network is None or all(visit.path is not None for visit in route.stops[1:])):
            return route
        from tdroute.zone_timing import itinerary_for

        stops = [self.problem.stop_index.get(name, -1) for name in ids]
        if self.problem.supply_points:  # their supply points follow from them, and the stations are chosen anew
            stops = [stop for stop in stops if stop >= 0]
        if not stops:
            return route
        trip = itinerary_for(self.problem, self._travel, base, stops, route.day, self.objective)
        midnight = (route.day - 1) * self._travel.day_length
        drive = trip.quickest() if departure is None else trip.drive(midnight + departure)
        if not drive.complete:  # time it all the same, so that each late stop can be named
            trip.allow_lateness()
            drive = trip.drive(drive.departure)
        return trip.route(drive, self.problem.rates(base.vehicle, self.objective)) if drive.complete else route

    @cached_property
    def _travel(self) -> "Travel":
        from tdroute.travel import travel_for

        return travel_for(self.problem, self.network)
